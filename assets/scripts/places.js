/* Each page keeps its state in this tab. A plain link to a page leads to where it was left, and a link with data-keeps
 * takes the controls that it lists from there.
 */
"use strict";

{
  const key = (path) => `spacevec-place-${path.replace(/\/$/, "")}`;

  const remember = () => spacevec.session.write(key(location.pathname), location.search);
  const recall = (path) => (path === location.pathname ? location.search : (spacevec.session.read(key(path)) ?? ""));

  function destination(link) {
    const left = recall(link.pathname);
    const isWithinPage = link.pathname === location.pathname && link.closest("main");
    if (!link.search && !isWithinPage) return left;
    const kept = link.dataset.keeps?.split(" ");
    if (!kept) return link.search;
    const query = new URLSearchParams(link.search);
    for (const [name, text] of new URLSearchParams(left)) if (kept.includes(name) && !query.has(name)) query.set(name, text);
    return query.toString();
  }

  function lead(link) {
    if (link.origin !== location.origin) return;
    const written = link.getAttribute("href");
    link.search = destination(link);
    const followed = link.href;
    // The link is put back once it has been followed, unless a reply has written it afresh by then.
    setTimeout(() => link.href === followed && link.setAttribute("href", written));
  }

  for (const type of ["click", "auxclick"]) spacevec.on(type, "a[href]:not([download], .skip)", lead, true);
  spacevec.places = { remember };
}
