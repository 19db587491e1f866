// The names and shapes of the links and nodes that the page has needed. It never loads the whole network.
import { ask } from "./api.js";

const IDS_AT_ONCE = 60;
const links = new Map(), nodes = new Map();

export async function load({ link = [], node = [] }) {
  const wanted = (kind, ids, known) => [...new Set(ids)].filter(id => id && !known.has(id)).map(id => [kind, id]);
  const all = [...wanted("link", link, links), ...wanted("node", node, nodes)];
  for (let at = 0; at < all.length; at += IDS_AT_ONCE) {
    const some = all.slice(at, at + IDS_AT_ONCE), of = kind => some.filter(each => each[0] === kind).map(each => each[1]);
    const answer = await ask("network/details", { link: of("link"), node: of("node") }).catch(() => undefined);
    if (!answer) return;

    // What the network lacks is remembered too, so that it is not asked for again.
    some.forEach(([kind, id]) => (kind === "link" ? links : nodes).set(id, undefined));
    answer.links.forEach(each => links.set(each.link_id, each));
    [...answer.nodes, ...answer.links.flatMap(each => [each.from, each.to])].forEach(each => nodes.set(each.node_id, each));
  }
}

export const linkOf = id => links.get(id);

export const nodeOf = id => nodes.get(id);

export const nameOf = id => nodes.get(id)?.name ?? id;

export const shapeOf = id => links.get(id)?.geometry?.coordinates ?? [];
