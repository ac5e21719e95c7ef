"""A browser presents its token in a cookie, which scripts cannot read."""

import re
from urllib.parse import quote, unquote

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from fracid_service.api.tokens import Tokens
from fracid_service.errors import UnauthenticatedError
from fracid_service.web.rendering import page
from fracid_service.web.site import Call

_COOKIE = "fracid_token"
_OWN_PATH = re.compile(r"/(?!/)[\w/?=&%.+*~,:!()'-]*", re.ASCII)


def owner_of(request: Request, tokens: Tokens) -> str:
    """Raises UnauthenticatedError. A script can send the API's header in place of the cookie."""
    cookie = unquote(request.cookies.get(_COOKIE, ""))
    return tokens.owner(request.headers.get("authorization", f"Bearer {cookie}"))


def ask_for_token(destination: str, error: str = "") -> Response:
    response = page("sign_in.html", 401, destination=destination, error=error)
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


def sign_in_page(call: Call) -> Response:
    """A refused token leaves this address in the browser. Whoever has one is led on."""
    owner_of(call.request, call.site.tokens)
    return RedirectResponse("/", 303)


def sign_in(call: Call) -> Response:
    token, destination = call.posted.get("token", "").strip(), call.posted.get("destination", "")
    try:
        call.site.tokens.owner(f"Bearer {token}")
    except UnauthenticatedError as error:
        return ask_for_token(destination, str(error))
    response = RedirectResponse(destination if _OWN_PATH.fullmatch(destination) else "/", 303)
    # Behind a proxy that ends TLS, only the origin tells that the browser uses it.
    origin = call.request.headers.get("origin", str(call.request.base_url))
    response.set_cookie(_COOKIE, quote(token), httponly=True, secure=origin.startswith("https:"))
    return response


def sign_out(call: Call) -> Response:
    response = RedirectResponse("/", 303)
    response.delete_cookie(_COOKIE)
    return response
