"""The Wisconsin equations in plain Python, sharing no code with jaxfish."""

from math import exp, log, sqrt


def _dome(t, q, optimum, maximum):
    v = (maximum - t) / (maximum - optimum)
    z, y = log(q) * (maximum - optimum), log(q) * (maximum - optimum + 2)
    x = z**2 * (1 + sqrt(1 + 40 / y)) ** 2 / 400
    return v**x * exp(x * (1 - v))


def _appetite(s, t):
    if s.CEQ == 2:
        return _dome(t, s.CQ, s.CTO, s.CTM) if t < s.CTM else 0
    if s.CEQ == 3:
        g1 = log(0.98 * (1 - s.CK1) / (s.CK1 * 0.02)) / (s.CTO - s.CQ)
        g2 = log(0.98 * (1 - s.CK4) / (s.CK4 * 0.02)) / (s.CTL - s.CTM)
        l1, l2 = exp(g1 * (t - s.CQ)), exp(g2 * (s.CTL - t))
        return s.CK1 * l1 / (1 + s.CK1 * (l1 - 1)) * s.CK4 * l2 / (1 + s.CK4 * (l2 - 1))
    return exp(s.CQ * t + (s.CK1 * t**2 + s.CK4 * t**3 if s.CEQ == 4 else 0))


def _respiration(s, w, t):
    if s.REQ == 2:
        return s.RA * w**s.RB * s.ACT * (_dome(t, s.RQ, s.RTO, s.RTM) if t < s.RTM else 1e-6)
    speed = w**s.RK4 * (s.ACT * exp(s.BACT * t) if t <= s.RTL else s.RK1 * exp(s.RK5 * t))
    return s.RA * w**s.RB * exp(s.RQ * t) * exp(s.RTO * speed)


def _share(form, a, b, g, t, p):
    return a if form == 1 else a * t**b * (1 if form == 4 else exp(g * p))


def _density(s, w, given):
    if s.PREDEDEQ == 2:
        return s.Alpha1 + s.Beta1 * w if w < s.Cutoff else s.Alpha2 + s.Beta2 * w
    return given if s.PREDEDEQ == 1 else s.Alpha1 * w**s.Beta1


def weights(s, w, p, temperatures, prey_energy, indigestible, density):
    """The weight at the end of each day, found from the body's energy by bisection."""
    for t, z in zip(temperatures, indigestible, strict=True):
        c = p * s.CA * w**s.CB * _appetite(s, t) * prey_energy
        h = _share(s.EGEQ, s.FA, s.FB, s.FG, t, p)
        f = c * (z + (1 - z) * (h - 0.1) / 0.9 if s.EGEQ == 3 else h)
        u = (c - f) * _share(s.EXEQ, s.UA, s.UB, s.UG, t, p)
        gain = c - f - u - s.SDA * (c - f) - 13560 * _respiration(s, w, t)
        energy, low, high = w * (_density(s, w, density) + gain), 0, 10 * w
        for _ in range(60):
            w = (low + high) / 2
            low, high = (w, high) if w * _density(s, w, density) < energy else (low, w)
        yield w
