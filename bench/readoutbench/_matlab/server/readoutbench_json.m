function text = readoutbench_json(value)
% jsonencode would round numbers, drop Inf, and refuse function handles.
if isa(value, 'string')
    value = cellstr(value);
    if isscalar(value)
        value = value{1};
    end
end
if ischar(value)
    text = jsonencode(value);
elseif isa(value, 'function_handle')
    text = sprintf('{"inputs": %d}', inputs_of(value));
elseif iscell(value)
    text = ['[', strjoin(cellfun(@readoutbench_json, value(:)', 'UniformOutput', false), ','), ']'];
elseif ~(isstruct(value) || islogical(value) || (isnumeric(value) && isreal(value)))
    error('give real numbers, true, false, text, cells or structs, and no %s', kind_of(value));
elseif ~isscalar(value)
    text = readoutbench_json(num2cell(value));
elseif isstruct(value)
    member = @(name) ['"', name, '":', readoutbench_json(value.(name))];
    text = ['{', strjoin(cellfun(member, fieldnames(value)', 'UniformOutput', false), ','), '}'];
elseif islogical(value)
    text = mat2str(value);
else
    text = strrep(sprintf('%.17g', double(value)), 'Inf', 'Infinity');
end
end

function count = inputs_of(handle)
try
    count = nargin(handle);
catch
    error('there is no function @%s of your own', func2str(handle));
end
end

function kind = kind_of(value)
kind = class(value);
if isnumeric(value)
    kind = 'complex number';
end
end
