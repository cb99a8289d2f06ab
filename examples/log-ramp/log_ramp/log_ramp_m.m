function adc = log_ramp_m()
% Its step grows in proportion to the level, so the clocks count the level's logarithm.

adc.name = 'log-ramp-m';
adc.full_name = 'Logarithmic ramp, in MATLAB';
adc.listed_as = 'proposal';
adc.settings.span = struct('default', 16, 'whole', true, 'ge', 1, ...
    'description', 'codes of level for each further code of step');
adc.settings.first = struct('default', 1, 'whole', true, 'ge', 1, ...
    'description', 'codes of the first step');
adc.sweep = struct('span', [16 64 256], 'first', [1 2 4 8]);
adc.prepare = @prepare;
adc.drive_ramp = @drive_ramp;
end

function edges = prepare(settings, chip)
edges = 0;
while edges(end) < chip.full_scale
    edges(end + 1) = edges(end) + settings.first + floor(edges(end) / settings.span);
end
end

function drive_ramp(settings, ramp, edges)
ramp.climb(edges, [], true);  % read the middles, and stop after the last column
end
