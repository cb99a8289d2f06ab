import readoutbench as rb


class MySSLAR(rb.Technique):
    """Looks a window ahead. It jumps if few columns are in it, and else crosses it code by code."""

    name = "my-sslar"
    step: int = rb.setting(8, "the window, in codes", ge=2)
    threshold: int = rb.setting(4, "the most columns that a jump may pass", ge=0)

    @classmethod
    def sweep(cls, chip):
        return rb.grid(step=[4, 8, 16], threshold=[0, 16, 64])

    def drive_ramp(self, ramp):
        for low in range(0, ramp.full_scale, self.step):
            high = low + self.step
            if ramp.step_to(high) <= self.threshold:  # the look
                ramp.latch(low + self.step // 2)
            else:
                for code in range(low, high - 1):  # the first of these steps is a fall-back
                    ramp.step_to(code + 1)
                    ramp.latch(code)
                ramp.latch_rest(high - 1)


@rb.hookimpl
def readoutbench_techniques():
    return [MySSLAR]
