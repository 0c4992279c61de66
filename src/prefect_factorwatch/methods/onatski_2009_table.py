"""The null distribution of Onatski's (2009) statistic, from the Gaussian unitary ensemble.

`python -m benchmarks.papers onatski_2009_quantiles` simulates the table again.
"""

import numpy as np
from scipy.special import expit, logit

TAIL_PROBABILITIES = np.array([0.999, 0.99, 0.9, 0.7, 0.5, 0.3, 0.1, 0.05, 0.01, 0.001])
QUANTILES = np.array(
    [
        [0.083, 0.185, 0.480, 0.861, 1.268, 1.870, 3.320, 4.453, 8.382, 19.061],
        [0.505, 0.713, 1.089, 1.516, 1.962, 2.611, 4.288, 5.708, 10.474, 24.066],
        [0.844, 1.024, 1.392, 1.833, 2.301, 3.021, 4.889, 6.466, 11.706, 26.702],
        [1.037, 1.206, 1.577, 2.040, 2.544, 3.328, 5.366, 7.034, 12.856, 28.254],
        [1.154, 1.321, 1.710, 2.203, 2.752, 3.586, 5.752, 7.518, 13.832, 29.206],
        [1.225, 1.407, 1.821, 2.347, 2.939, 3.818, 6.109, 7.969, 14.297, 29.934],
        [1.302, 1.478, 1.917, 2.477, 3.096, 4.025, 6.388, 8.319, 14.986, 30.388],
        [1.351, 1.543, 2.004, 2.595, 3.235, 4.196, 6.664, 8.664, 15.496, 32.095],
        [1.402, 1.600, 2.089, 2.705, 3.366, 4.363, 6.882, 8.941, 15.762, 32.611],
        [1.445, 1.660, 2.165, 2.795, 3.477, 4.492, 7.059, 9.194, 16.051, 32.763],
        [1.476, 1.700, 2.224, 2.869, 3.558, 4.591, 7.176, 9.345, 16.155, 32.763],
        [1.493, 1.743, 2.271, 2.925, 3.620, 4.653, 7.238, 9.410, 16.183, 32.763],
        [1.522, 1.772, 2.304, 2.962, 3.651, 4.685, 7.265, 9.426, 16.195, 32.763],
        [1.541, 1.795, 2.328, 2.985, 3.674, 4.702, 7.274, 9.429, 16.195, 32.763],
        [1.555, 1.810, 2.344, 3.000, 3.687, 4.714, 7.279, 9.429, 16.195, 32.763],
        [1.580, 1.828, 2.357, 3.008, 3.694, 4.718, 7.285, 9.429, 16.195, 32.763],
        [1.604, 1.842, 2.369, 3.014, 3.698, 4.718, 7.287, 9.429, 16.195, 32.763],
        [1.619, 1.853, 2.377, 3.018, 3.701, 4.719, 7.288, 9.429, 16.195, 32.763],
    ]
)
"""The values that R exceeds with those probabilities: a row for each K − k from 1 up."""


def p_value(statistic: float, n_ratios: int) -> float:
    """The chance that the largest of `n_ratios` ratios of gaps exceeds `statistic`.

    The log odds are close to linear in log R, and are interpolated so. Beyond the table the
    answer stays at 0.999 or 0.001.
    """
    quantiles = QUANTILES[n_ratios - 1]
    position = np.log(max(statistic, quantiles[0]))
    return float(expit(np.interp(position, np.log(quantiles), logit(TAIL_PROBABILITIES))))
