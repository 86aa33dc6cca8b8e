/** The status and body of `/health/ready`. */
export async function readiness(url: string, query = '') {
  const response = await fetch(`${url}/health/ready${query}`);
  return { status: response.status, text: await response.text() };
}

/** The value of the first series that begins so, without `millrace_`. NaN if there is none. */
export async function metric(url: string, series: string): Promise<number> {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n');
  const line = lines.find((each) => each.startsWith(`millrace_${series}`));
  return Number(line?.split(' ').at(-1));
}
