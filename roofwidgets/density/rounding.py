"""How far each entry may be from its true value, judged by the digits that it shows."""

import numpy as np

# Entries with more significant figures than this are not told from exact ones.
MOST_FIGURES = 12
_SAMPLE = 4096


def sample_of(entries: np.ndarray) -> np.ndarray:
    """The sizes of some real and imaginary parts, without what is left of exact zeros."""
    values = entries[entries != 0]
    parts = abs(np.ascontiguousarray(values[:: len(values) // _SAMPLE + 1]).view(float))
    return parts[parts > 1e-14 * parts.max(initial=0)]


def digits_of(parts: np.ndarray, slack: float = 1e-15) -> tuple[int, int] | None:
    """The fewest decimals and significant figures that hold all these sizes, if few do."""
    decades = np.floor(np.log10(parts) + 1e-13)
    leading = parts / 10**decades
    shifted = leading * 10.0 ** np.arange(MOST_FIGURES)[:, None]
    fits = abs(shifted.round() - shifted) <= slack * shifted
    if not (len(parts) and fits[-1].all()):
        return None
    figures = fits.argmax(axis=0) + 1
    return int((figures - decades).max()) - 1, int(figures.max())


def rounding_errors(entries: np.ndarray, decimals: int = 0) -> np.ndarray:
    """A bound on each entry's error, had it been rounded to fixed or to significant digits.

    Text with a fixed number of `decimals` passes it, since trailing zeros are lost in the numbers.
    """
    sample = sample_of(entries)
    parts = abs(np.stack([entries.real, entries.imag][: 1 + entries.imag.any()]))
    errors = np.zeros(parts.shape)
    with np.errstate(all="ignore"):
        # Rounded numbers may have passed through single precision since.
        is_single = (sample.astype(np.float32) == sample).all()
        slack = 1e-7 if is_single else 1e-15
        shared = digits_of(sample, slack)
        for part, error in zip(parts, errors, strict=True):
            # NumPy prints the real parts in one format, and the imaginary ones in another.
            own = np.unique(sample_of(part))
            if digits := shared and (digits_of(own, slack) if len(own) > 2 else shared):
                error += 0.5 * 10.0 ** -max(digits[0], decimals)
            if digits and not decimals:
                # No entry of a state was rounded down to 1.
                decades = np.floor(np.log10(part) + 1e-7) + (part != 1)
                np.maximum(error, 0.5 * 10 ** (decades - max(digits[1], 2)), out=error)
        if (sample.astype(np.float16) == sample).all():
            errors = np.maximum(errors, parts * 2.0**-11)
    return np.hypot.reduce(errors)


def before_normalising(entries: np.ndarray) -> np.ndarray:
    """The rounded entries that these were before a norm or trace close to 1 was divided out."""
    sample = np.unique(sample_of(entries))
    if len(sample) < 3 or sample[-1] > 1 or digits_of(sample):
        return entries
    powers = np.repeat(10 ** np.arange(2, 9), 7)
    scales = ((sample[-1] * powers).round() + np.tile(np.arange(-3, 4), 7)) / sample[-1]
    steps = scales[:, None] * sample
    for trial in np.flatnonzero(abs(steps - steps.round()).max(axis=1) < 2e-15 * steps[:, -1]):
        whole = steps[trial].round().astype(int)
        # Small whole numbers, and multiples of them, are a state that was made so.
        if np.sum((whole > 10) & (whole % 10 > 0)) > 2 and np.gcd.reduce(whole) < 4:
            return (entries * scales[trial]).round() / powers[trial]
    return entries
