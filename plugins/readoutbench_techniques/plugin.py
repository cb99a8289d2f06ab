"""What this package adds to readoutbench."""

from __future__ import annotations

import readoutbench as rb


@rb.hookimpl
def readoutbench_techniques() -> list[type[rb.Technique]]:
    from readoutbench_techniques import (
        ccm_switch,
        cyclic,
        early_stop,
        fitted,
        fixed_ramps,
        floating_point,
        look_ahead,
        multiple_sampling,
        pixel_counter,
        predictive,
        saturating,
        subranging,
        successive,
        time_interpolated,
    )

    return [
        fixed_ramps.SingleSlope,
        look_ahead.LookAheadLimit,
        early_stop.EarlyStop,
        fixed_ramps.DualSlope,
        fixed_ramps.AcceleratedRamp,
        look_ahead.SSLAR,
        look_ahead.ASSLAR,
        ccm_switch.CcmSwitch,
        predictive.PredictiveRamp,
        fitted.FittedRamp,
        multiple_sampling.CMS,
        subranging.TwoStep,
        subranging.DRSS,
        subranging.MRSS,
        subranging.SMSR,
        subranging.MRMS,
        subranging.DualGain,
        subranging.GainAdaptive,
        time_interpolated.TimeStretched,
        time_interpolated.TdcInterpolated,
        successive.SAR,
        successive.SingleSlopeSAR,
        successive.SARSingleSlope,
        successive.PredictiveSAR,
        multiple_sampling.SigmaDelta,
        multiple_sampling.FoldingCyclic,
        cyclic.CyclicCyclicSAR,
        cyclic.CyclicCyclic,
        pixel_counter.PixelCDS,
        pixel_counter.PixelGainCorrected,
        floating_point.FloatingPoint,
        saturating.TimeToSaturation,
        saturating.SelfReset,
    ]
