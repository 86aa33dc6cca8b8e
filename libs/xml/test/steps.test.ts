import { expect, it } from 'vitest';
import { parseXml } from '../src';

it('reads the same wherever a step ends', () => {
  const tail = '<b c="😀&amp;">😀&lt;\r\n<![CDATA[]]]]></b>\r\n<d\r\n/></a>';
  for (let padding = 4030; padding < 4100; padding++) {
    expect(parseXml('f', `<a>${' '.repeat(padding)}${tail}`)).toMatchObject({
      value: {
        children: [
          { name: 'b', line: 1, attributes: [{ value: '😀&' }], text: '😀<\n]]' },
          { name: 'd', line: 3 },
        ],
      },
    });
  }
});
