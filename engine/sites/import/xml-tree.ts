import { SaxesParser } from 'saxes';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  /** Its own, without its children's. */
  text: string;
}

const MOST_DEPTH = 100;

/** Throws where the text is not well formed. A DTD is passed over, and its entities are errors. */
export function parseXml(text: string): XmlElement {
  const top: XmlElement = { name: '', attributes: {}, children: [], text: '' };
  const open = [top];
  const parser = new SaxesParser();
  const addText = (more: string): void => {
    (open.at(-1) ?? top).text += more;
  };
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length > MOST_DEPTH) parser.fail('nested too deeply.');
    const element = { name, attributes, children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text.trimStart()).close();
  return top.children[0] ?? top;
}
