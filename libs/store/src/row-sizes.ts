/** `octet_length` reads the size of a `text` value without fetching it. */
function sizeOfColumns(...columns: string[]): string {
  return columns.map((column) => `coalesce(octet_length(row.${column}::text), 0)`).join(' + ');
}

/** For the tables whose rows can be large: a SQL expression on `row` for its size in bytes. */
export const rowSizes = {
  jobs: sizeOfColumns('details', 'member_ids'),
  tasks: sizeOfColumns('details', 'member_ids', 'candidate_groups'),
  incidents: sizeOfColumns('code', 'message'),
  definitions: sizeOfColumns('name', 'version_tag', 'resource', 'imports', 'variable_names'),
} as const;
