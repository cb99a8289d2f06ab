classdef readoutbench_ramp
    % What a controller holds. The work is done in readoutbench_rows.
    % The busy operations are handles: in Octave, a method would take twice as long.

    properties (SetAccess = private)
        climb
        step_to
        latch
        width
        full_scale
        bits
        gain
        black_level
        level_range
        reset_range
    end

    properties (Dependent)
        waiting
    end

    properties (Access = private)
        row
    end

    methods
        function ramp = readoutbench_ramp(row, chip, width)
            ramp.row = row;
            ramp.climb = row.climb;
            ramp.step_to = row.step_to;
            ramp.latch = row.latch;
            ramp.width = width;
            ramp.full_scale = chip.full_scale;
            ramp.bits = chip.bits;
            ramp.gain = chip.gain;
            ramp.black_level = chip.black_level;
            ramp.level_range = chip.level_range;
            ramp.reset_range = chip.circuit.reset_range;
        end

        function count = get.waiting(ramp)
            count = ramp.row.waiting();
        end

        function latch_rest(ramp, code)
            ramp.row.latch_rest(code);
        end

        function low = jump_from(ramp, low, step, most, pause, early_stop)
            if ~(mod(low, 1) == 0 && mod(step, 1) == 0 && step >= 1)
                error('jump_from() takes a whole code, and a whole step of 1 or more');
            end
            [low, step] = deal(double(low), double(step));
            while low < ramp.full_scale
                if low >= ramp.level_range || (nargin > 5 && early_stop && ramp.waiting == 0)
                    low = ramp.full_scale;
                    break
                elseif ramp.step_to(low + step) > most
                    break
                end
                ramp.latch(low + (step - 1) / 2);
                if nargin > 4
                    ramp.row.idle(pause);
                end
                low = low + step;
            end
        end

        function resample(ramp)
            ramp.row.resample();
        end

        function idle(ramp, clocks)
            if nargin < 2
                clocks = 1;
            end
            ramp.row.idle(clocks);
        end

        function score = ccm(ramp)
            score = ramp.row.ccm();
        end
    end
end
