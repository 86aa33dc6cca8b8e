/**
 * The sum of a metric's series, from the `/metrics` of a server without a key. With `label`, only
 * the series whose labels contain that text.
 */
export async function metricOf(url: string, name: string, label = ''): Promise<number> {
  const text = await (await fetch(`${url}/metrics`)).text();
  const series = [...text.matchAll(new RegExp(`^millrace_${name}(\\{.*\\})? (\\S+)$`, 'gm'))];
  return series
    .filter(([, labels = '']) => labels.includes(label))
    .reduce((sum, [, , value]) => sum + Number(value), 0);
}
