"""The sections on the advantages that last, for all top nodes and for one."""

from typing import Any

import pandas as pd

from .. import plot
from .._utils.formatting import format_share, pluralize
from ..analysis._node_study import NodeStudy
from ..analysis._study import Study
from ..validation._record import Lapses
from ._blocks import Column, Section, Table, paragraph
from ._naming import words_for_advantages
from ._picture import Picture
from ._sentences import persistence as say
from ._words import Words, heading, whole

_SELECTIONS = {"persistent": "Persistent", "all": "All", "highest": "The highest"}


def persistence_section(study: Study) -> Section:
    words = words_for_advantages(study)
    options = study.options.persistence
    section = Section("Do the advantages last?")
    if study.persistence is None or study.last not in study.persistence.marks:
        needed = pluralize(options.horizon + 1, words.key)
        section.blocks.append(f"That needs at least {needed} in a row with the same nodes.")
        return section
    marks = study.persistence.marks[study.last]
    sentences = [say.candidates(words, study.last, marks.n_candidates, options.threshold)]
    if marks.n_candidates:
        n_persistent = int(marks.is_persistent.sum())
        sentences.append(
            say.persistent(words, marks.n_candidates, n_persistent, options, are_its_own=False)
        )
    section.blocks.append(paragraph(*sentences, _aim_and_record(study, words)))
    if study.record is not None:
        section.blocks += _record_blocks(study.record, words, "The record")
    return section


def own_persistence_blocks(node: NodeStudy, words: Words) -> list[Any]:
    table = node.advantages
    if "persistent" not in table:
        return []
    options = node.study.options.persistence
    text = say.persistent(words, len(table), int(table.persistent.sum()), options, are_its_own=True)
    blocks: list[Any] = [paragraph(text, _aim_and_record(node.study, words))]
    if node.record is not None:
        lapses = Lapses.of(node.record)
        blocks.append(say.own_record(words, node.name, lapses, options.alpha))
        if lapses.kept:
            blocks += _record_blocks(node.record, words, "Its own record")
    return blocks


def _aim_and_record(study: Study, words: Words) -> str:
    record = study.record
    pooled = [None if record is None else Lapses.of(record, name) for name in ("persistent", "all")]
    return paragraph(say.aim(words, study.options.persistence), say.pooled_record(words, *pooled))


def _record_blocks(record: pd.DataFrame, words: Words, title: str) -> list[Any]:
    times = record.time[record.selection == "persistent"]
    table = pd.DataFrame({"time": list(map(str, times))})
    columns: list[Column] = [(heading(words.key), "time", str)]
    for selection, name in _SELECTIONS.items():
        rows = record[record.selection == selection]
        table[f"{selection} kept"] = rows.kept.to_numpy()
        table[f"{selection} rate"] = rows.lapse_rate.to_numpy()
        # As many of the highest are taken as were persistent, so their number isn't repeated.
        if selection != "highest":
            columns.append((name, f"{selection} kept", whole))
        columns.append((f"{name}: lapsed", f"{selection} rate", format_share))
    caption = (
        f"{title}. Each selection was made only from what was known at the time. The highest are "
        f"as many links as were persistent, taken by their {words.measure}."
    )
    return [
        Picture(caption, lambda ax: plot.persistence(record, ax=ax), 3.6),
        Table(f"{title}, by {words.key}", table[::-1], *columns),
    ]
