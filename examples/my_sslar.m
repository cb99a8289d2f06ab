function adc = my_sslar()
% Looks a window ahead. It jumps if few columns are in it, and else crosses it code by code.

adc.name = 'my-sslar';
adc.settings.step = struct('default', 8, 'description', 'the window', 'whole', true, 'ge', 2);
adc.settings.threshold = 4;
adc.sweep = struct('step', [4 8 16], 'threshold', [0 16 64]);
adc.drive_ramp = @drive_ramp;
end

function drive_ramp(settings, ramp)
step = settings.step;
for low = 0:step:ramp.full_scale - 1
    high = low + step;
    if ramp.step_to(high) <= settings.threshold  % the look
        ramp.latch(low + floor(step / 2));
    else
        for code = low:high - 2  % the first of these steps is a fall-back
            ramp.step_to(code + 1);
            ramp.latch(code);
        end
        ramp.latch_rest(high - 1);
    end
end
end
