function score = readoutbench_ccm(codes, width, bins)
% The CCM of a row with these codes, summed in the host's order so that no digit differs.
if width == 1
    score = 1;
    return
end
runs = diff([-1, unique(codes(:)'), bins]) - 1;
[lengths, first, kind] = unique(runs, 'first');
shares = lengths(:) ./ accumarray(kind(:), 1);
[~, order] = sort(first);
total = cumsum(shares(order));
lowest = max(bins - width, 0) / (bins * width^2);
highest = 1 - 1 / bins;
score = (total(end) / bins - lowest) / (highest - lowest);
end
