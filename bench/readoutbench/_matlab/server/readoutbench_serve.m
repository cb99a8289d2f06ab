function readoutbench_serve()
% Answers the host's requests until the host ends this process.
% They come as files, since MATLAB in batch mode cannot read its standard input.
home = pwd();
addpath(home);
if exist('OCTAVE_VERSION', 'builtin')
    warning('off', 'Octave:function-name-clash');  % the plugin runs under a name of ours
    warning('off', 'Octave:shadowed-function');
    warning('off', 'backtrace');
else
    warning('off', 'MATLAB:dispatcher:nameConflict');
end
addpath(fullfile(home, 'unattended'));  % keyboard and its kind, which would wait for ever
usual = strsplit(path(), pathsep());
send(home, struct('value', 'ready'));
while true
    request = receive(home);
    try
        reply = readoutbench_json(struct('value', {perform(home, request)}));
    catch problem
        reply = struct('error', problem.message, 'identifier', problem.identifier);
        reply.files = {problem.stack.file};
        reply.lines = {problem.stack.line};
    end
    % Leave the plugin's folders, or the next plugin could find its functions there.
    cd(home);
    added = setdiff(strsplit(path(), pathsep()), usual);
    if ~isempty(added)
        rmpath(added{:});
    end
    send(home, reply);
end
end

function value = perform(home, request)
setappdata(0, 'readoutbench_plugin', request.file);
cd(fileparts(request.file));
addpath(fullfile(home, request.copy));
forget(request.functions{:});
adc = readoutbench_plugin();
switch request.action
    case 'describe'
        value = adc;
    case 'sweep'
        value = adc.sweep(request.chip);
    case {'objection', 'is_switched_off'}
        value = adc.(request.action)(request.settings, request.chip);
    case 'convert'
        try
            value = readoutbench_rows(adc, request, home, false);
        catch  % again and slowly, so that a wrong argument is met on the line that gave it
            forget(request.functions{:});
            value = readoutbench_rows(readoutbench_plugin(), request, home, true);
        end
end
end

function forget(varargin)
% Nothing may pass from one conversion to the next, or a result would depend on their order.
clear('global');
clear(varargin{:});
end

function request = receive(home)
name = fullfile(home, 'request.json');
waited = 0;
builtin('pause', 'on');  % a plugin may have switched it off
file = fopen(name, 'r');
while file < 0
    nap = min(0.001 + waited / 20, 0.1);
    builtin('pause', nap);
    waited = waited + nap;
    file = fopen(name, 'r');
end
text = fread(file, [1, Inf], '*char');
fclose(file);
request = exact(jsondecode(text));
delete_file(name);
end

function delete_file(name)
% Windows refuses while a virus scanner has it open, and a request must not be read twice.
while isfile(name)
    if exist('OCTAVE_VERSION', 'builtin')
        [~] = unlink(name);  % its delete() would take brackets in the path for a pattern
    else
        recycle('off');
        delete(name);
    end
    if isfile(name)
        builtin('pause', 0.05);
    end
end
end

function value = exact(value)
% Numbers come as their bits, since jsondecode may round the last digit.
if isstruct(value) && isfield(value, 'bits_in_hex')
    value = hex2num(value.bits_in_hex);
elseif isstruct(value)
    for name = fieldnames(value)'
        value.(name{1}) = exact(value.(name{1}));
    end
end
end

function send(home, reply)
% The line's end tells the host that the reply is whole.
if isstruct(reply)
    reply = readoutbench_json(reply);
end
file = fopen(fullfile(home, 'reply.json'), 'w', 'n', 'UTF-8');
fprintf(file, '%s\n', reply);
fclose(file);
end
