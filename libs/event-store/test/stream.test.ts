import { checksumOf } from '@millrace/store';
import { expect, it } from 'vitest';
import { instanceStreams as kind } from '../src/kinds';
import { Stream } from '../src/stream';

function restore(state: string) {
  const snapshot = {
    id: 'a',
    org_id: 'o',
    format: kind.snapshotFormat,
    version: 0,
    hash: '',
    state,
  };
  return Stream.fromSnapshot(kind, { ...snapshot, checksum: checksumOf(snapshot) });
}

it('ignores a snapshot that cannot be parsed, even if its checksum is right', () => {
  expect(restore(kind.serialize(kind.initial('a')))?.orgId).toBe('o');
  expect(restore('{')).toBeUndefined();
});
