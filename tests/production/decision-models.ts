/** A DMN file with a literal expression for each key. */
export function literals(expressions: Record<string, string>): string {
  const decisions = Object.entries(expressions).map(
    ([key, text]) =>
      `<decision id="${key}" name="${key}"><literalExpression><text>${text}</text></literalExpression></decision>`,
  );
  return dmn(decisions.join('\n'));
}

/** The decision `rate`: rule n matches the amounts from 10n to 10n + 9 with the code "c-n". */
export function rateTable(rules: number): string {
  const column = (name: string) =>
    `<input><inputExpression><text>${name}</text></inputExpression></input>`;
  const entry = (tag: string, text: string) => `<${tag}><text>${text}</text></${tag}>`;
  const rows = Array.from({ length: rules }, (_, n) => {
    const amount = entry('inputEntry', `[${n * 10}..${n * 10 + 9}]`);
    const code = entry('inputEntry', `"c-${n}"`);
    return `<rule>${amount}${code}${entry('outputEntry', String(n))}</rule>`;
  });
  const table = `${column('amount')}${column('code')}<output/>${rows.join('\n')}`;
  return dmn(`<decision id="rate" name="rate"><decisionTable>${table}</decisionTable></decision>`);
}

export function dmn(content: string): string {
  return `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" namespace="urn:test">
${content}</definitions>`;
}
