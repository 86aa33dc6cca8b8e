import { execFileSync } from 'node:child_process';

/** Calls the `measure` that a benchmark's module exports, in a new process with these flags. */
export function measureApart<Figures>(url: string, args: unknown[], flags: string[] = []): Figures {
  const program = `
    const { measure } = await import(${JSON.stringify(url)});
    console.log(JSON.stringify(await measure(...${JSON.stringify(args)})));`;
  const output = execFileSync(process.execPath, [...flags, '--input-type=module', '-e', program]);
  return JSON.parse(String(output)) as Figures;
}
