"""Published figures, for the tests and the validation page."""

# As printed in Rahman's study of the Dublin Port Tunnel.
PRINTED_PPV = (
    ("godio", 14.4, "5.62"),
    ("ncc-upper", 14.4, "7.56"),
    ("ncc-upper", 29.9, "3.19"),
    ("ncc-upper", 91.14, "0.86"),
    ("ncc-upper", 94.84, "0.82"),
    ("ncc-lower", 14.4, "0.426"),
)
PRINTED_A_AND_N = (
    (100, 10, "5.903", "1.604"),
    (100, 30, "205.72", "2.8106"),
    (500, 20, "2.034", "1.241"),
    (1000, 15, "1.305", "1.091"),
    (2000, 10, "1.093", "1.030"),
    (1566, 15, "1.1853", "1.0578"),
)
DUBLIN = {"source_ppv": 29.6, "shear_wave_velocity": 1566, "frequency": 15}
DUBLIN_DEPTH_M = 24
# MBIE's Canterbury worked examples: median PGA, magnitude, sigma and the verdict.
PAST_EVENTS = ((0.18, 7.1, 0.25, "No"), (0.21, 7.1, 0.325, "Just short"), (0.30, 6.2, 0.35, "Yes"))
