"""Sentences about the advantages that last, and the record of that promise."""

from collections.abc import Hashable

from ..._utils.formatting import format_share, plural, pluralize
from ...validation._history import PersistenceOptions
from ...validation._record import Lapses
from .._words import Words, by_number, named


def candidates(words: Words, time: Hashable, n_links: int, threshold: float) -> str:
    if n_links:
        count = pluralize(n_links, "link")
    else:
        count = "no link"
    return f"In {time}, {count} {'have' if n_links > 1 else 'has'} {words.at_least(threshold)}."


def persistent(
    words: Words, n_all: int, n_persistent: int, options: PersistenceOptions, *, are_its_own: bool
) -> str:
    """Say how many of `n_all` links are persistent, and what it is that is likely to last."""
    lasts = (
        f"likely to have {words.at_least(options.threshold)} again, "
        f"{pluralize(options.horizon, words.key)} later"
    )
    if are_its_own:
        the_one = "Its one advantage"
    else:
        the_one = "That one"
    if are_its_own:
        of_all = f"Of its {n_all:,} advantages"
    else:
        of_all = "Of these"
    if not n_persistent:
        subject = by_number(n_all, f"{the_one} does not count", f"{of_all}, none counts")
        text = f"{subject} as persistent, which would mean that it is {lasts}."
    elif n_persistent == 1:
        subject = by_number(n_all, the_one, f"{of_all}, 1")
        text = f"{subject} counts as persistent: it is {lasts}."
    else:
        text = f"{of_all}, {n_persistent:,} count as persistent: they are {lasts}."
    if words.threshold is None:
        text += " That is no promise that a link stays significant, which is a higher bar."
    return text


def aim(words: Words, options: PersistenceOptions) -> str:
    start = f"The aim is that at most about {format_share(options.alpha)} of persistent links lapse"
    if options.per_node:
        return f"{start}, for each {words.top}."
    return f"{start}, over all {words.tops} together. For a small one it may be far more."


def pooled_record(words: Words, persistent: Lapses | None, of_all: Lapses | None) -> str:
    if persistent is None or of_all is None:
        return f"The data have too few {plural(words.key)} to check that."
    if not persistent.kept:
        return f"No earlier {words.key} had any with which to check that."
    return (
        f"In earlier {plural(words.key)}, over all {words.tops}, {_lapsed(persistent)} "
        f"({format_share(persistent.rate)}), against {format_share(of_all.rate)} of all links that "
        "reached the threshold."
    )


def own_record(words: Words, name: str, lapses: Lapses, alpha: float) -> str:
    start = f"For {named(words.top, [name])} itself,"
    if not lapses.kept:
        return f"{start} we would have called none persistent before, so it has no record."
    if lapses.are_too_few(alpha):
        return f"{start} {_lapsed(lapses)}. That is too few to tell whether the aim holds for it."
    text = f"{start} {_lapsed(lapses)} ({format_share(lapses.rate)})."
    if lapses.is_clearly_above(alpha):
        text += " That is clearly more than the aim, so go by this figure."
    return text


def _lapsed(lapses: Lapses) -> str:
    if lapses.kept == 1:
        outcome = "lapsed" if lapses.lapsed else "lasted"
        return f"the one that we would have called persistent {outcome}"
    if lapses.lapsed:
        count = f"{lapses.lapsed:,}"
    else:
        count = "none"
    return f"{count} of the {lapses.kept:,} that we would have called persistent lapsed"
