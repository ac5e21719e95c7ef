"""The unit of time, without which a rate means nothing."""

from fracid_identification.job.specification import ExperimentSpec
from fracid_identification.results.result import Result

_SINCE = " since "


def time_axis(record: ExperimentSpec) -> str:
    return f"t ({record.time_label})" if record.time_label else "t"


def time_remark(result: Result) -> str | None:
    """None if nothing is known of it."""
    job = result.resolved
    labels = list(dict.fromkeys(each.time_label for each in job.data if each.time_label))
    units = list(dict.fromkeys(label.partition(_SINCE)[0] for label in labels))
    sentences = []
    if len(units) > 1:
        sentences.append(
            f"The records' times are labelled differently ({', '.join(units[:4])}), but were taken "
            "to share one unit."
        )
    elif labels:
        origins = f"{units[0]}{_SINCE}each experiment's first sample"
        sentences.append(f"The record's time is in {origins if len(labels) > 1 else labels[0]}.")
    if scale := job.model.time_scale:
        sentences.append(f"The model has a time of its own, whose unit lasts {scale}.")
    elif len(units) == 1 and result.estimates:
        sentences.append("So is the time in every rate and delay.")
    return " ".join(sentences) or None
