"""An answer on the page: its blocks, and while it is worked out a progress bar and Stop."""

import time
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from exactph.app import blocks, jobs
from exactph.app.widgets import keep, set_inputs

_REMEMBERED = 8
_LONG_TABLE = 40  # rows
_REFRESH = 0.1  # seconds
_BANNERS = {"feasible": st.success, "infeasible": st.error, "undecided": st.warning}


@dataclass
class _Attempt:
    done: list[blocks.Block] = field(default_factory=list)
    is_finished: bool = False
    is_stopped: bool = False


def show_answer(answer: Callable[..., blocks.Answer], **inputs: object) -> None:
    """Every click runs the page again, so the last few answers are kept by their inputs."""
    kept = st.session_state.setdefault("answers", {})
    key = (answer, *inputs.items())
    work = kept.pop(key, None)
    work = kept[key] = work if work and (work.is_finished or work.is_stopped) else _Attempt()
    if len(kept) > _REMEMBERED:
        del kept[next(iter(kept))]
    # The spare places overwrite the last answer, where it stood under more inputs than this one.
    area, status, *_ = (st.empty() for _ in range(4))
    if not (work.is_finished or work.is_stopped):
        _work_out(work, answer, inputs, area, status)
        return
    with area.container():
        for place, block in enumerate(work.done):
            _show(block, str(place))
    if not work.is_finished:
        with status.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown("The work was stopped.")
            st.button("Start again", on_click=setattr, args=(work, "is_stopped", False))


def _work_out(
    work: _Attempt,
    answer: Callable[..., blocks.Answer],
    inputs: Mapping[str, object],
    area: Any,
    status: Any,
) -> None:
    """Follow a job to its end.

    After a click, a changed input or a closed page, Streamlit raises an exception in the next call
    that draws. Drawing the bar is such a call, and leaving the loop kills the job.
    """
    with status.container(horizontal=True, vertical_alignment="center", border=True):
        bar = st.progress(0.0, "Working")
        st.button("Stop", on_click=setattr, args=(work, "is_stopped", True))
    started = drawn = time.monotonic()
    shown = None
    with closing(jobs.run(answer, inputs)) as messages:
        for message in messages:
            if not isinstance(message, jobs.JobStep):
                work.done.append(message)
                # Until now the area was empty, which took the last answer off the page.
                with (shown := shown or area.container()):
                    _show(message, str(len(work.done) - 1))
            elif (now := time.monotonic()) > drawn + _REFRESH:
                step = f": {message.text}" if message.text else ""
                share = min(max(float(message.share), 0.0), 1.0)
                bar.progress(share, f"Working for {now - started:.0f} s{step}")
                drawn = now
    work.is_finished = True
    status.empty()


def _show(block: blocks.Block, key: str) -> None:
    match block:
        case blocks.Headline(markdown, status):
            _BANNERS[status](markdown)
        case blocks.Paragraph(markdown):
            st.markdown(markdown)
        case blocks.Remark(text):
            st.text(text)
        case blocks.Equation(latex):
            st.latex(latex, width="content")
        case blocks.PageTable(header, rows):
            lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
            if is_long := len(rows) > _LONG_TABLE:
                st.caption(f"Scroll in the table to see its {len(rows):,} rows.")
            place = st.container(height=500) if is_long else st
            place.markdown("\n".join(lines), width="content")
        case blocks.Picture(png, width):
            st.image(png, width=width)
        case blocks.Offer(markdown, label, settings, page):
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                st.markdown(markdown, width="stretch")
                st.button(label, key=f"offer {key}", on_click=set_inputs, args=(settings, page))
        case blocks.Exports():
            _show_exports(block)
        case blocks.Group(parts, title):
            with st.expander(title) if title else st.container(horizontal=True):
                for place_in_group, part in enumerate(parts):
                    _show(part, f"{key} {place_in_group}")


def _show_exports(exports: blocks.Exports) -> None:
    files = {**exports.files, "Download the Python lines": ("result.py", exports.script)}
    with st.container(horizontal=True):
        for label, (name, content) in files.items():
            st.download_button(label, content, name, on_click="ignore")
        if exports.law is not None:
            if st.button("Keep for later", help="For the pages Combine and Queue."):
                st.toast(f"Kept as {keep(exports.law)}.")
            st.button("Use as service time", on_click=_serve_with, args=(exports.law,))
    with st.expander("In Python"):
        st.code(exports.script, wrap_lines=True)


def _serve_with(law: bytes) -> None:
    set_inputs({"service": keep(law)}, "Queue")
