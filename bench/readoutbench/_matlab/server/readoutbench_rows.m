function rows = readoutbench_rows(adc, request, home, careful)
% Takes the controller through every row, answers its questions, and logs what it does.
% It counts nothing: the host replays the log, and checks each answer.
%
% An entry is a value and a kind. A kind from 0 up is a question's answer; log.py names the rest.
% The state is in variables that nested functions share, which Octave reaches fastest.
% Unless it is `careful`, the two busy operations leave their arguments unchecked until the row ends.
LATCH = -1; LATCH_REST = -2; RESAMPLE = -3; IDLE = -4; CCM = -5; END_OF_ROW = -6; REMEMBERED = -7;
FAR = 2^30;
width = request.width;
full_scale = request.chip.full_scale;
most_entries = 2 * request.most_samples * (full_scale + width);

room = 1024;
values = zeros(1, room);
kinds = zeros(1, room);
entries = 0;
levels = [];  % of this sample, rising, and then FAR
[sample, latched, tripped, ever_tripped, last, next_level, first_entry] = deal(0);

operations = struct('step_to', @step_to, 'latch', @latch, 'latch_rest', @latch_rest, ...
    'resample', @resample, 'idle', @idle, 'ccm', @ccm, 'waiting', @waiting);
if careful
    operations.step_to = @careful_step_to;
    operations.latch = @careful_latch;
end
ramp = readoutbench_ramp(operations, request.chip, width);
prepared = {};
if isfield(adc, 'prepare')
    prepared = {adc.prepare(request.settings, request.chip)};
end
remembers = ~isempty(prepared) && nargout(adc.drive_ramp) > 0;
at_first = words_in(prepared);

source = fopen(fullfile(home, 'levels.bin'), 'r');
samples = reshape(fread(source, Inf, 'double'), width, request.samples, []);
fclose(source);
rows = size(samples, 3);
logs = cell(1, rows);
for row = 1:rows
    entries = 0;
    take_sample(1);
    if remembers
        prepared = {adc.drive_ramp(request.settings, ramp, prepared{1})};
    else
        adc.drive_ramp(request.settings, ramp, prepared{:});
    end
    if latched < width
        error('drive_ramp() left columns without a code; step to ramp.full_scale, and latch');
    end
    note(END_OF_ROW, 0);
    logs{row} = [values(1:entries); kinds(1:entries)];
    if ~(careful || is_sound(values(1:entries), kinds(1:entries) == LATCH, FAR))
        error('an argument needs a closer look');
    end
end
target = fopen(fullfile(home, 'log.bin'), 'w');
for row = 1:rows
    fwrite(target, logs{row}, 'double');
end
at_last = words_in(prepared);
changed = numel(at_last);
if numel(at_first) == numel(at_last)
    changed = nnz(at_first ~= at_last);
end
fwrite(target, [changed, REMEMBERED], 'double');
fclose(target);

    function answer = step_to(reference)
        entries = entries + 1;
        if entries > room
            make_room();
        end
        values(entries) = reference;
        if reference > next_level || reference < last
            tripped = nnz(levels < reference);
            if tripped > ever_tripped
                ever_tripped = tripped;
            elseif tripped < latched
                tripped = latched;
            end
            next_level = levels(tripped + 1);
        end
        last = reference;
        answer = tripped - latched;
        kinds(entries) = answer;
    end

    function latch(code)
        if tripped > latched
            latched = tripped;
            entries = entries + 1;
            values(entries) = code;
            kinds(entries) = LATCH;
        end
    end

    function answer = careful_step_to(reference)
        if ~(is_number(reference) && abs(double(reference)) < FAR)
            error('step_to() takes one finite number');
        end
        answer = step_to(double(reference));
    end

    function careful_latch(code)
        if tripped > latched
            if ~(is_number(code) && mod(double(code), 0.5) == 0)
                error('latch() takes one whole code, or a half; round it');
            end
            latch(double(code));
        end
    end

    function latch_rest(code)
        tripped = ever_tripped;
        next_level = levels(tripped + 1);
        if tripped > latched
            careful_latch(code);
            kinds(entries) = LATCH_REST;
        end
    end

    function resample()
        if sample == request.most_samples
            error('a row can be sampled at most %d times', sample);
        elseif sample == request.samples
            error('readoutbench:samples', 'the host must send more samples of each row');
        end
        note(RESAMPLE, 0);
        take_sample(sample + 1);
    end

    function idle(clocks)
        if ~(is_number(clocks) && clocks >= 0 && clocks < Inf)
            error('idle(): a controller can only wait 0 clocks or more');
        end
        note(IDLE, clocks);
    end

    function score = ccm()
        since = first_entry:entries;
        codes = values(since(kinds(since) == LATCH | kinds(since) == LATCH_REST));
        score = readoutbench_ccm(min(max(codes, 0), full_scale - 1), width, full_scale);
        note(CCM, score);
    end

    function count = waiting()
        count = width - latched;
    end

    function take_sample(number)
        sample = number;
        levels = [samples(:, sample, row); FAR];
        [latched, tripped, ever_tripped] = deal(0);
        last = FAR;
        next_level = -FAR;
        first_entry = entries + 1;
    end

    function note(kind, value)
        entries = entries + 1;
        if entries > room
            make_room();
        end
        values(entries) = double(value);
        kinds(entries) = kind;
    end

    function make_room()
        if entries > most_entries
            error('a row does not end; see that every loop latches or moves on');
        end
        room = min(2 * entries, most_entries);
        values(entries:room) = 0;
        kinds(entries:room) = 0;
    end
end

function words = words_in(value)
words = [];
if isnumeric(value) || islogical(value)
    words = double(value(:));
elseif isstruct(value)
    words = words_in(struct2cell(value));
elseif iscell(value)
    each = cellfun(@words_in, value(:), 'UniformOutput', false);
    words = vertcat(each{:});
end
end

function yes = is_number(value)
yes = (isnumeric(value) || islogical(value)) && isscalar(value) && isreal(value);
end

function yes = is_sound(values, is_code, far)
% In Octave, one integer or single turns the whole log into its own class.
yes = isa(values, 'double') && isreal(values) && all(abs(values) < far) ...
    && all(mod(values(is_code), 0.5) == 0);
end
