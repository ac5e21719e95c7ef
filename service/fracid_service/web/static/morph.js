// The server renders every page. This makes a page's elements like those of its next version,
// in place, so that focus, open menus and what is being typed survive.

export function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}

// `isEdited(control)` tells which controls keep their present value.
export function morph(old, fresh, isEdited = () => false) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const isControl = old.matches("input:not([type=file]), select, textarea");
  const { value, checked } = isControl && isEdited(old) ? old : fresh;
  copyAttributes(old, fresh);
  morphChildren(old, fresh, isEdited);
  if (isControl && old.value !== value) old.value = value;
  if (isControl && checked !== undefined) old.checked = checked;
}

// Another tab may have signed in as someone else.
export function isAnotherUsers(page) {
  const owner = (of) => of.getElementById("owner")?.textContent;
  return owner(page) !== owner(document);
}

// Say what went wrong with a request, or with no text, that nothing did.
export function notify(text = "") {
  const notice = document.getElementById("notice");
  if (notice.textContent !== text) notice.textContent = text;
  notice.hidden = !text;
}

function copyAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    // What the user has unfolded stays so.
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

function morphChildren(old, fresh, isEdited) {
  let next = old.firstChild;
  const removeUntil = (node) => {
    while (next !== node) {
      next = next.nextSibling;
      (next?.previousSibling ?? old.lastChild).remove();
    }
  };
  for (const child of [...fresh.childNodes]) {
    let match = next;
    // Text is matched only where it stands, or the search for it would pass over elements.
    while (match && key(match) !== key(child)) {
      match = child.nodeType === Node.ELEMENT_NODE ? match.nextSibling : null;
    }
    if (match) {
      removeUntil(match);
      next = match.nextSibling;
      morph(match, child, isEdited);
    } else {
      old.insertBefore(child, next);
    }
  }
  removeUntil(null);
}

function key(node) {
  return `${node.nodeName} ${node.getAttribute?.("id") ?? node.getAttribute?.("name")}`;
}
