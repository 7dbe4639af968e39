"""A run as a versioned plain dict that strict JSON can hold."""

import hashlib
import json
import math
from dataclasses import MISSING, asdict, fields, replace
from enum import StrEnum
from typing import Any, TypeVar

import numpy as np

from comp_core.files.documents import (
    Document,
    check_header,
    checked_fields,
    decode_number,
    decode_whole,
    encode_number,
    header,
)
from comp_core.files.saved.array_format import (
    decode_complex,
    decode_real,
    encode_array,
    pack_array,
    unpack_array,
)
from comp_core.files.saved.run import SavedRun, own_links
from comp_core.files.saved.scenario_format import consumption_from_dict, scenario_from_dict, scenario_to_dict
from comp_core.model.audit import audit
from comp_core.model.certificate import Certificate
from comp_core.model.design import Design
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import ARRAYS, EXTRAS, Problem
from comp_core.model.result import Progress, Result, Status, StopReason
from comp_core.model.scope import with_fixed_links

VERSION = 3
"""Version 1 has no objective or consumption, and version 2 no hardware, so their defaults open them.
Neither holds the links that a result was restricted to."""

Choice = TypeVar("Choice", bound=StrEnum)
_RUN_FIELDS = ("sha256", "gap", "time_limit", "results", "scenario", "problem")
_RESULT_FIELDS = (
    *("method", "status", "lower_bound", "upper_bound", "stop_reason", "seconds", "iterations"),
    *("message", "design", "history", "certificate"),
)
_LINKS = ("allowed_links", "required_links")


def run_to_dict(run: SavedRun) -> Document:
    body = {
        "made_by": run.made_by,
        "gap": run.gap,
        "time_limit": None if run.time_limit is None else encode_number(float(run.time_limit)),
        "results": [_result_to_dict(result, run) for result in run.results],
        "scenario": scenario_to_dict(run.scenario) if run.scenario else None,
        "problem": {
            **{name: encode_array(getattr(run.problem, name)) for name in ARRAYS},
            "objective": run.problem.objective,
            "consumption": run.problem.consumption and asdict(run.problem.consumption),
            **{name: encode_array(np.asarray(value)) for name, value in run.problem.extras.items()},
        },
    }
    return {**header("run", VERSION), "sha256": checksum(body), **body}


def run_from_dict(document: Any) -> tuple[SavedRun, bool]:
    """The run, and whether its checksum still holds. Designs are recomputed from their beamformers."""
    body = check_header(document, "run", VERSION)
    checked_fields(body, "The run", required=_RUN_FIELDS, optional=("made_by",))
    problem = _problem(body["problem"])
    entries = enumerate(_list(body["results"], "results"), start=1)
    results = [_result_from_dict(each, problem, f"Result {number}") for number, each in entries]
    run = SavedRun(
        problem,
        results if document["version"] >= 3 else [_with_its_links(each, problem) for each in results],
        None if body["scenario"] is None else scenario_from_dict(body["scenario"]),
        decode_number(body["gap"], "gap"),
        None if body["time_limit"] is None else decode_number(body["time_limit"], "time_limit"),
        made_by=_text(body.get("made_by", "an earlier CoMP Explorer"), "made_by"),
    )
    return run, body.pop("sha256") == checksum(body)


def checksum(body: Document) -> str:
    """Of the values, not of their spelling, so that a reformatted file keeps it."""
    values = json.loads(json.dumps(body), parse_int=float)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _problem(value: object) -> Problem:
    stored = checked_fields(
        value, "The problem", required=ARRAYS, optional=("objective", "consumption", *EXTRAS)
    )
    decoders: Document = {
        "channels": decode_complex,
        "objective": _text,
        "transport": _text,
        "consumption": consumption_from_dict,
    }
    arguments: Document = {name: decoders.get(name, decode_real)(each, name) for name, each in stored.items()}
    return Problem(**arguments)


def _with_its_links(result: Result, problem: Problem) -> Result:
    """An older file does not say which links `solve_for_links` was given, but its design has them."""
    if result.method != "fixed_links":
        return result
    if result.design is None:
        return replace(result, status=Status.UNKNOWN, lower_bound=-math.inf, upper_bound=math.inf, history=())
    return replace(result, problem=with_fixed_links(problem, result.design.links))


def _result_to_dict(result: Result, run: SavedRun) -> Document:
    design, proof = result.design, result.certificate
    parts = {each.name: getattr(proof, each.name) for each in fields(proof)} if proof else {}
    return {
        "method": result.method,
        "status": str(result.status),
        "lower_bound": encode_number(float(result.lower_bound)),
        "upper_bound": encode_number(float(result.upper_bound)),
        "stop_reason": str(result.stop_reason),
        "seconds": float(result.seconds),
        "iterations": int(result.iterations),
        "message": result.message,
        **{name: links.tolist() for name, links in own_links(run.problem_of(result), run.problem).items()},
        "design": design
        and {"links": design.links.tolist(), "beamformers": encode_array(design.beamformers)},
        "history": [
            [
                point.seconds,
                point.iterations,
                encode_number(point.lower_bound),
                encode_number(point.upper_bound),
            ]
            for point in result.history
        ],
        "certificate": proof and {name: pack_array(part) for name, part in parts.items() if part is not None},
    }


def _result_from_dict(value: object, problem: Problem, where: str) -> Result:
    stored = checked_fields(value, where, required=_RESULT_FIELDS, optional=_LINKS)
    links: Document = {
        name: decode_real(stored[name], f"{where}: {name}") for name in _LINKS if name in stored
    }
    problem = replace(problem, **links) if links else problem
    return Result(
        status=_choice(Status, stored["status"], f"{where}: status"),
        lower_bound=decode_number(stored["lower_bound"], f"{where}: lower_bound"),
        upper_bound=decode_number(stored["upper_bound"], f"{where}: upper_bound"),
        design=_design(stored["design"], problem, f"{where}: design"),
        method=_text(stored["method"], f"{where}: method"),
        stop_reason=_choice(StopReason, stored["stop_reason"], f"{where}: stop_reason"),
        seconds=_seconds(stored["seconds"], where),
        iterations=decode_whole(stored["iterations"], f"{where}: iterations"),
        message=_text(stored["message"], f"{where}: message"),
        history=tuple(_progress(point, f"{where}: history") for point in _list(stored["history"], "history")),
        certificate=_certificate(stored["certificate"], f"{where}: certificate"),
        problem=problem,
    )


def _design(value: object, problem: Problem, where: str) -> Design | None:
    if value is None:
        return None
    stored = checked_fields(value, where, required=("links", "beamformers"))
    beamformers = decode_complex(stored["beamformers"], f"{where}'s beamformers")
    return audit(problem, beamformers, decode_real(stored["links"], f"{where}'s links")).design


def _certificate(value: object, where: str) -> Certificate | PairedCertificate | None:
    if value is None:
        return None
    kind = PairedCertificate if isinstance(value, dict) and "rounds" in value else Certificate
    needed = [each.name for each in fields(kind) if each.default is MISSING]
    later = [each.name for each in fields(kind) if each.name not in needed]
    stored = checked_fields(value, where, required=needed, optional=later)
    return kind(**{name: unpack_array(packed, f"{where}'s {name}") for name, packed in stored.items()})


def _progress(point: object, where: str) -> Progress:
    if not isinstance(point, list) or len(point) != 4:
        raise ValueError(f"{where} must hold rows of seconds, iterations, lower bound and upper bound.")
    lower, upper = (decode_number(bound, where) for bound in point[2:])
    return Progress(_seconds(point[0], where), decode_whole(point[1], where), lower, upper)


def _seconds(value: object, where: str) -> float:
    seconds = decode_number(value, f"{where}: seconds")
    if not 0 <= seconds < math.inf:
        raise ValueError(f"{where}: seconds must be finite and not negative.")
    return seconds


def _choice(kind: type[Choice], value: Any, where: str) -> Choice:
    if value not in list(kind):
        raise ValueError(f"{where} must be one of {', '.join(kind)}, not {value!r:.40}.")
    return kind(value)


def _text(value: object, where: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{where} must be text.")
    return value


def _list(value: object, name: str) -> list[object]:
    if not isinstance(value, list):
        raise ValueError(f'"{name}" must be a list.')
    return value
