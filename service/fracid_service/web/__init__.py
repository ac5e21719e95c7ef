"""The web page: a second way into the job service, beside the gRPC API."""
