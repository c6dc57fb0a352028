/* Puts a reply's HTML components on the page. Dash would do it too, but each update costs it a pass over every widget. */
"use strict";

{
  const NAMES = { className: "class", htmlFor: "for" };
  const listed = (children) => [children].flat(Infinity).filter((child) => child !== null && child !== undefined && child !== "");

  function setAttributes(element, props) {
    const given = Object.entries(props).filter(([name, value]) => name !== "children" && value !== null && value !== false);
    const wanted = new Map(given.map(([name, value]) => [NAMES[name] ?? name.toLowerCase(), String(value)]));
    for (const name of element.getAttributeNames()) if (!wanted.has(name)) element.removeAttribute(name);
    for (const [name, value] of wanted) if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  }

  /** Elements are kept where they can be, and with them the focus and the scrolling. A text is only ever text. */
  function update(parent, children) {
    const wanted = listed(children);
    wanted.forEach((child, n) => {
      const isText = typeof child !== "object";
      let node = parent.childNodes[n];
      if (node?.nodeName !== (isText ? "#text" : child.type.toUpperCase())) {
        const made = isText ? document.createTextNode("") : document.createElement(child.type);
        if (node) node.replaceWith(made);
        else parent.append(made);
        node = made;
      }
      if (!isText) {
        const subject = node.dataset.event;
        setAttributes(node, child.props);
        update(node, child.props.children);
        // A form that now speaks of another event must not keep what was entered for the last.
        if (node.dataset.event !== subject) node.reset?.();
      } else if (node.data !== String(child)) node.data = child;
    });
    while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
  }

  spacevec.fill = (id, children) => update(document.getElementById(id), children);
}
