"""What every call goes through: its token, its request, its errors and its timing."""

import time
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager
from typing import Any

import grpc
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import DecodeError, Message
from google.protobuf.message_factory import GetMessageClass

from fracid.v1 import service_pb2
from fracid_identification.errors import InputError
from fracid_service import memory
from fracid_service.api.servicer import Servicer
from fracid_service.api.status import Code, status_of
from fracid_service.api.tokens import Tokens
from fracid_service.metrics import RPC_SECONDS

SERVICE = service_pb2.DESCRIPTOR.services_by_name["IdentificationService"]
Context = grpc.aio.ServicerContext[bytes, bytes]


def intercepted(servicer: Servicer, tokens: Tokens) -> grpc.GenericRpcHandler:
    """Route each RPC to the servicer's method of that name, which gets the request and owner.

    A response that may hold samples comes back already serialised.
    """
    handlers = {
        method.name: _handler(method, getattr(servicer, method.name), tokens)
        for method in SERVICE.methods
    }
    return grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)


def _handler(
    method: MethodDescriptor, answer: Any, tokens: Tokens
) -> "grpc.RpcMethodHandler[bytes, bytes]":
    async def once(_: object, context: Context) -> Any:
        async with _call(method, tokens, context) as (request, owner):
            response = await answer(request, owner)
            return response if isinstance(response, bytes) else response.SerializeToString()

    async def repeatedly(_: object, context: Context) -> AsyncIterator[bytes]:
        async with (
            _call(method, tokens, context) as (request, owner),
            aclosing(answer(request, owner)) as responses,
        ):
            async for response in responses:
                yield response.SerializeToString()

    # A request is taken as a stream of one, so that its token is checked before it is read.
    if method.server_streaming:
        return grpc.stream_stream_rpc_method_handler(repeatedly)
    return grpc.stream_unary_rpc_method_handler(once)


@asynccontextmanager
async def _call(
    method: MethodDescriptor, tokens: Tokens, context: Context
) -> AsyncIterator[tuple[Message, str]]:
    began, code = time.monotonic(), Code.CANCELLED
    try:
        headers = dict(iter(context.invocation_metadata() or ()))
        owner = tokens.owner(str(headers.get("authorization", "")))
        yield _request(method, await context.read()), owner
        code = Code.OK
    except Exception as error:
        code, text, trailers = status_of(error)
        await context.abort(code, text, trailers)
    finally:
        RPC_SECONDS.labels(method.name, code.name).observe(time.monotonic() - began)


def _request(method: MethodDescriptor, encoded: object) -> Message:
    kind = method.input_type
    if not isinstance(encoded, bytes):
        raise InputError("request", f"none arrived; send one {kind.name}")
    if len(encoded) > memory.LARGE_BYTES:
        memory.return_small_blocks()
    try:
        return GetMessageClass(kind).FromString(encoded)
    except DecodeError:
        raise InputError(
            "request", f"it is not a {kind.name}; check that its text is UTF-8"
        ) from None
