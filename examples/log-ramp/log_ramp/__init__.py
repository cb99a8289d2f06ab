import readoutbench as rb


class LogRamp(rb.Technique):
    """Its step grows in proportion to the level, so the clocks count the level's logarithm."""

    name = "log-ramp"
    full_name = "Logarithmic ramp"
    listed_as = "proposal"

    span: int = rb.setting(16, "codes of level for each further code of step", ge=1)
    first: int = rb.setting(1, "codes of the first step", ge=1)

    @classmethod
    def sweep(cls, chip):
        return rb.grid(span=[16, 64, 256], first=[1, 2, 4, 8])

    def prepare(self, chip):
        edges = [0]
        while edges[-1] < chip.full_scale:
            edges.append(edges[-1] + self.first + edges[-1] // self.span)
        return edges

    def drive_ramp(self, ramp, edges):
        ramp.climb(edges, early_stop=True)


@rb.hookimpl
def readoutbench_techniques():
    return [LogRamp, "log_ramp_m.m"]
