"""Guards against a server of release 0.1.0, which would ignore newer options and answer another question."""

from screend._errors import ScreendError
from screend.v1 import screend_pb2 as pb


def outdated(server: str, job: pb.Job, request: pb.CreateJobRequest, *, own_id: bool) -> ScreendError | None:
    options = request.options
    newer = {
        "condition": options.condition == pb.CONDITION_COLUMN,
        "threshold": options.HasField("threshold"),
        "contrast": bool(options.contrast),
        "family": options.family not in (pb.FAMILY_UNSPECIFIED, pb.FAMILY_GAUSSIAN),
        "weights": bool(request.weights),
        "event": bool(request.event),
        "request_id": own_id,
    }
    if job.release or not (used := " and ".join(keyword for keyword, given in newer.items() if given)):
        return None
    message = f"the server at {server} is of release 0.1.0, which would ignore {used}; upgrade it to 0.2.0 or later"
    return ScreendError(message, "UNIMPLEMENTED")
