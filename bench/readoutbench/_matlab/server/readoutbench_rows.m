function rows = readoutbench_rows(adc, request, home, careful)
% Takes the controller through every row, answers its questions, and logs what it does.
% It counts nothing: the host replays the log, and checks each answer.
%
% An entry is a value and a kind. A kind from 0 up is a question's answer; log.py names the rest.
% The state is in variables that nested functions share, which Octave reaches fastest.
% Unless it is `careful`, the two busy operations leave their arguments unchecked until the row ends.
LATCH = -1; LATCH_REST = -2; RESAMPLE = -3; IDLE = -4; CCM = -5; END_OF_ROW = -6; REMEMBERED = -7;
EDGE = -8; CODE = -9; CLIMB = -10; CLIMB_AND_STOP = -11;
FAR = 2^30;
width = request.width;
full_scale = request.chip.full_scale;
most_entries = 4 * request.most_samples * (full_scale + width);

room = 1024;
values = zeros(1, room);
kinds = zeros(1, room);
entries = 0;
levels = [];  % of this sample, rising, and then FAR
[sample, latched, tripped, ever_tripped, last, next_level, first_entry] = deal(0);
[known_edges, known_codes, known_reads] = deal([]);  % of the last climb
climbed = {};  % the codes that this sample's columns took in climbs; only ccm() asks

operations = struct('climb', @climb, 'step_to', @step_to, 'latch', @latch, 'latch_rest', @latch_rest, ...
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

    function counts = climb(edges, codes, early_stop)
        if nargin < 2
            codes = [];
        end
        % Most ramps are the same in every row, and are then checked and logged only once.
        if ~(isnumeric(edges) && isnumeric(codes) && numel(edges) == numel(known_edges) ...
                && numel(codes) == numel(known_codes) && all(edges(:) == known_edges) ...
                && all(codes(:) == known_codes(:)))
            learn_ramp(edges, codes);
        end
        kind = CLIMB;
        if nargin > 2 && early_stop
            kind = CLIMB_AND_STOP;
        end
        if nargout > 0
            counts = counts_in(known_edges, levels(latched + 1:width));
        end
        if numel(edges) > 1
            last = known_edges(end);
            tripped = max(nnz(levels < last), latched);
            climbed{end + 1} = {known_edges, known_reads, latched + 1:tripped};
            latched = tripped;
            ever_tripped = max(ever_tripped, tripped);
            next_level = levels(tripped + 1);
            note(kind, width - latched);
        end
    end

    function learn_ramp(edges, codes)
        if ~(isnumeric(edges) && isreal(edges) && (isvector(edges) || isempty(edges)) ...
                && all(diff(double(edges)) > 0) && all(abs(double(edges)) < FAR))
            error(['climb() takes finite edges that rise; levels are in codes, ' ...
                'so a voltage that falls from reset is a rising ramp here']);
        end
        edges = double(edges(:));
        reads = floor(edges(1:end - 1) + edges(2:end) - 0.5) / 2;
        if ~isempty(codes)
            if ~(isnumeric(codes) && isreal(codes) && numel(codes) >= numel(reads) ...
                    && all(mod(double(codes(:)), 0.5) == 0))
                error('climb() takes a whole code, or a half, for each window between two edges');
            end
            reads(:) = double(codes(1:numel(reads)));
        end
        [known_edges, known_codes, known_reads] = deal(edges, double(codes), reads);
        if numel(edges) > 1
            note_all(EDGE, edges);
            note_all(CODE, reads);
        end
    end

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
        for each = climbed
            [its_edges, its_reads, columns] = each{1}{:};
            codes = [codes, reshape(its_reads(counts_in(its_edges, levels(columns)) > 0), 1, [])];
        end
        score = readoutbench_ccm(min(max(ceil(codes), 0), full_scale - 1), width, full_scale);
        note(CCM, score);
    end

    function count = waiting()
        count = width - latched;
    end

    function take_sample(number)
        sample = number;
        levels = [samples(:, sample, row); FAR];
        latched = 0;
        tripped = 0;
        ever_tripped = 0;
        climbed = {};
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

    function note_all(kind, many)
        first = entries + 1;
        entries = entries + numel(many);
        if entries > room
            make_room();
        end
        values(first:entries) = many;
        kinds(first:entries) = kind;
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

function counts = counts_in(edges, levels)
% The sort is stable, so a level on an edge comes after it, and is not below it.
windows = max(numel(edges) - 1, 0);
[~, order] = sort([edges(2:end); levels(:)]);
below = find(order <= windows)' - (1:windows);
counts = diff([0, below]);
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
