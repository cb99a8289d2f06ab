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
adc.drive_ramp = @drive_ramp;
end

function drive_ramp(settings, ramp)
low = 0;
while ramp.waiting > 0
    step = settings.first + floor(low / settings.span);
    ramp.step_to(low + step);
    ramp.latch(low + (step - 1) / 2);
    low = low + step;
end
end
