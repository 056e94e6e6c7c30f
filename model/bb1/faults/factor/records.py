"""The channels that came nearest to something rare. The search varies them, and so comes nearer still."""

from typing import NamedTuple

import numpy as np

from bb1.faults.factor.recipes import bit_lengths
from bb1.faults.factor.sites import ABSENT, Site
from bb1.spec.chip_words import Channels
from bb1.spec.profile import Profile, has_a


class Records(NamedTuple):
    channels: Channels
    scores: np.ndarray  # (channels, aims)

    def with_those(self, others: "Records") -> "Records":
        """The best for each aim. Of equals it takes the newer, so that the search keeps moving."""
        scores = np.concatenate([others.scores, self.scores.reshape(-1, others.scores.shape[1])])
        holders = np.unique(scores.argmax(axis=0))
        return Records(Channels.joined([others.channels, self.channels]).take(holders), scores[holders])


def range_scores(extremes: np.ndarray) -> np.ndarray:
    """How far each signal went, down and up."""
    return (extremes * (-1, 1)).reshape(len(extremes), -1)


def scaling_scores(p: Profile, extremes: np.ndarray) -> np.ndarray:
    """Only the length of a peak counts, so its low bits show beside a power of two, and only if it wins."""
    highest = np.maximum(extremes[:, :, 1], 0).T

    def term(site: Site, bits: int) -> np.ndarray:
        """What a peak asks of `drops`, in the units of v."""
        return bit_lengths(highest[site]) - bits

    of_r = (Site.DIAGONAL_IN_PEAK, Site.ALONG_IN_PEAK, Site.MINUS_ALONG_IN_PEAK)
    exponent = 0 if has_a(p) else extremes[:, Site.EXPONENT, 1]
    r_terms = {site: term(site, p.r_bits) - exponent for site in of_r}
    v_terms = {Site.M_PEAK: term(Site.M_PEAK, p.m_bits), Site.V_PEAK: term(Site.V_PEAK, p.v_bits)}
    scores = []
    for rivals in (r_terms, v_terms) if has_a(p) else (r_terms | v_terms,):
        for site, own in rivals.items():
            lead = own - np.max([other for key, other in rivals.items() if key != site], axis=0)
            power = 1 << bit_lengths(highest[site])
            scores.append(np.where((lead > 0) & (power > 1), (power >> 1) - highest[site], -ABSENT))
            scores.append(np.where((lead >= 0) & (power > 1), highest[site] - power, -ABSENT))
    # Once R's term is out of the way, v's wins if c is spread evenly over the rows, and M's if it is not.
    spread = (highest[Site.REACH] << 16) // np.maximum(highest[Site.C_PEAK], 1)
    r_term = np.max(list(r_terms.values()), axis=0)
    for site, sign in ((Site.V_PEAK, 1), (Site.M_PEAK, -1)):
        lead = np.where(spread > 0, v_terms[site] - r_term, -ABSENT)
        scores += [lead, np.where(lead > 0, sign * spread, -ABSENT)]
    return np.column_stack([*scores, spread])
