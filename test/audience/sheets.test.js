import assert from 'node:assert/strict';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { readList } from '../support/audience.js';
import { readRows, zip } from '../support/rows.js';
import { compoundFile, u32 } from '../support/xls.js';

const relations = (...list) =>
  `<Relationships>${list.map(([type, target], index) => `<Relationship Id="r${index}" Type="http://example.test/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/** A cell is text, or the XML of a cell. The parts are not under xl/. */
function xlsx(rows, after = '', links = []) {
  const cell = (text) => (text.startsWith('<') ? text : `<c t="inlineStr"><is><t>${text}</t></is></c>`);
  return zip({
    '_rels/.rels': relations(['officeDocument', '/book/main.xml']),
    'book/main.xml': '<workbook><sheets><sheet name="Crew" r:id="r0"/></sheets></workbook>',
    'book/_rels/main.xml.rels': relations(['worksheet', '../crew.xml'], ['styles', 'looks.xml']),
    'book/looks.xml': '<styleSheet><cellXfs><xf/><xf numFmtId="7"/><xf numFmtId="44"/></cellXfs></styleSheet>',
    'crew.xml': `<worksheet><sheetData>${rows.map((cells) => `<row>${cells.map(cell).join('')}</row>`).join('')}</sheetData>${after}</worksheet>`,
    '_rels/crew.xml.rels': relations(...links.map((target) => ['hyperlink', target])),
  });
}
const tableOf = async (content, answers) => (await readRows(content, answers)).table;
const HEADINGS = ['Name', 'Email'];

test('a workbook whose parts are not under xl/ is read, with its built-in currency formats', async () => {
  const content = xlsx([['a@example.test', '<c s="1"><v>1234.5</v></c>', '<c s="2"><v>1234.5</v></c>']]);
  assert.deepEqual(await tableOf(content), ['1: a@example.test|1,234.50|1,234.50']);
});

test('a mailto: link gives the address, unless the cell shows one', async () => {
  const rows = [
    HEADINGS,
    ['Rita Roe', 'Rita Roe'],
    ['Sam Sample', 'new@example.test'],
    ['Teo Varga', '<c t="str"><f>HYPERLINK("mailto:teo@example.test?subject=Hi","Email Teo")</f><v>Email Teo</v></c>'],
    [
      'uma',
      '<c t="str"><f t="shared" si="0">HYPERLINK("mailto:"&amp;A5&amp;"@example.test","Mail")</f><v>Mail</v></c>',
    ],
    ['vic', '<c t="str"><f t="shared" si="0"/><v>Mail</v></c>'],
  ];
  const links = '<hyperlinks><hyperlink ref="B2" r:id="r0"/><hyperlink ref="B3" r:id="r1"/></hyperlinks>';
  assert.deepEqual(
    (await readList(xlsx(rows, links, ['mailto:rita%40example.test', 'mailto:old@example.test']))).people,
    [
      'Rita Roe <rita@example.test>',
      'Sam Sample <new@example.test>',
      'Teo Varga <teo@example.test>',
      'uma <uma@example.test>',
      'vic <vic@example.test>',
    ],
  );
});

test('a merged cell gives its text to the rows and the columns under it, but a title stays one cell', async () => {
  const rows = [
    ['Members'],
    ['Team', 'Name', '', 'Email'],
    ['', 'First', 'Last'],
    ['Red', 'Rita', 'Roe', 'r@example.test'],
    ['', 'Sam', '', 's@example.test'],
    ['', 'Teo'],
  ];
  const merges = ['A1:D1', 'A2:A3', 'B2:C2', 'D2:D3', 'A4:A5', 'D4:E4'].map((ref) => `<mergeCell ref="${ref}"/>`);
  assert.deepEqual(await tableOf(xlsx(rows, `<mergeCells>${merges.join('')}</mergeCells>`)), [
    '1: Members',
    '2: Team|Name|Name|Email',
    '3: Team|First|Last|Email',
    '4: Red|Rita|Roe|r@example.test',
    '5: Red|Sam||s@example.test',
    '6: |Teo',
  ]);
});

test('formulas with no results stop a list if they make its addresses, and are noted otherwise', async () => {
  const formula = '<c><f>A2&amp;B1</f><v/></c>';
  await assert.rejects(readList(xlsx([HEADINGS, ['rita', formula]])), {
    code: 'bad-file',
    message: /row 2\. Open it in a spreadsheet and save it/,
  });
  const { people, notes } = await readList(
    xlsx([
      [...HEADINGS, 'Fee'],
      ['Rita', 'r@example.test', formula],
    ]),
  );
  assert.deepEqual(people, ['Rita <r@example.test>']);
  assert.match(notes.join(), /formulas have no results/);
});

const odsCell = (text, attributes = '') =>
  `<table:table-cell ${attributes}><text:p>${text}</text:p></table:table-cell>`;
const odsRow = (cells, attributes = '') =>
  `<table:table-row ${attributes}>${cells}<table:table-cell table:number-columns-repeated="16000"/></table:table-row>`;
const odsBody = (rows) => `<style:style style:name="off"><style:table-properties table:display="false"/></style:style>
  <table:table table:name="Old" table:style-name="off">${odsRow(odsCell('old@example.test'))}</table:table>
  <table:table table:name="Crew">${rows.join('\n')}${odsRow('', 'table:number-rows-repeated="1048000"')}</table:table>`;
const ods = (rows) => zip({ 'content.xml': `<office:document-content>${odsBody(rows)}</office:document-content>` });

test('an .ods file has repeated and covered cells, comments, links, and hidden rows and sheets', async () => {
  const rows = [
    odsRow(['Team', 'Name', 'Email', 'Sat', 'Sun'].map((text) => odsCell(text)).join('')),
    odsRow('', 'table:number-rows-repeated="2"'),
    odsRow(`${odsCell('Red', 'table:number-rows-spanned="2"')}
      <table:table-cell><office:annotation><text:p>Ask</text:p></office:annotation><text:p>Rita<text:s/>Roe</text:p></table:table-cell>
      ${odsCell('<text:a xlink:href="mailto:r@example.test">Write</text:a>')}${odsCell('£5.00', 'office:value="5" table:number-columns-repeated="2"')}`),
    odsRow(`<table:covered-table-cell/>${odsCell('Sam')}${odsCell('s@example.test')}`, 'table:visibility="filter"'),
  ];
  const expected = [
    '1: Team|Name|Email|Sat|Sun',
    '4: Red|Rita Roe|r@example.test|£5.00|£5.00',
    '5 hidden: Red|Sam|s@example.test',
  ];
  const { table, sheet, sheets } = await readRows(ods(rows));
  assert.deepEqual([table, sheet, sheets], [expected, 'Crew', ['Crew']]);
  assert.deepEqual(await tableOf(ods(rows), { sheet: 'Old' }), ['1: old@example.test']);
  const flat = `<?xml version="1.0"?><office:document office:mimetype="application/vnd.oasis.opendocument.spreadsheet">${odsBody(rows)}</office:document>`;
  assert.deepEqual(await tableOf(flat), expected);
});

test('what an .ods file repeats counts towards the limit', async () => {
  const row = odsRow(odsCell('x', 'table:number-columns-repeated="1000"'), 'table:number-rows-repeated="1000000"');
  await assert.rejects(readRows(ods([row])), { code: 'limit', message: /limits\.unpackedBytes/ });
});

test('an HTML table is read under any name, in the encoding that it states', async () => {
  const page = `<meta charset="windows-1250"><table><tr><td>Menu<td><table>
    <tr><th>Team<th>Name
    <tr><td rowspan=2>Red<td><a href="mailto:v@example.test">Věra\n  Nov&aacute;</a><script>1</script>
    <tr style="display: none"><td><a href="mailto:s@example.test">Sam</a><br>Sample</table></table>`;
  const { table, encoding } = await readRows(iconv.encode(page, 'cp1250'), { name: 'list.xls' });
  assert.deepEqual(table, [
    '1: Team|Name|Email',
    '2: Red|Věra Nová|v@example.test',
    '3 hidden: Red|Sam\nSample|s@example.test',
  ]);
  assert.equal(encoding, 'windows-1250');
  await assert.rejects(readRows('<table><td>a@example.test</table>'.repeat(2)), /"Table 1" and "Table 2"/);
});

test('Excel 2003 XML is read, and refused if it is cut short', async () => {
  const cell = (text, attributes = '', type = 'String') =>
    `<Cell ${attributes}><Data ss:Type="${type}">${text}</Data></Cell>`;
  const content = `<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">
    <Styles><Style ss:ID="d"><NumberFormat ss:Format="d mmm yyyy"/></Style></Styles>
    <Worksheet ss:Name="Old"><Table><Row>${cell('old@example.test')}</Row></Table><WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>
    <Worksheet ss:Name="Crew"><Table><Row>${cell('Name', 'ss:MergeAcross="1"')}${cell('Email')}${cell('Due')}</Row>
    <Row ss:Index="3">${cell('Rita')}${cell('Write', 'ss:Index="3" ss:HRef="mailto:r@example.test"')}${cell('2027-03-01T00:00:00.000', 'ss:StyleID="d"', 'DateTime')}</Row>
    </Table></Worksheet></Workbook>`;
  assert.deepEqual(await tableOf(content), ['1: Name|Name|Email|Due', '3: Rita||r@example.test|1 Mar 2027']);
  await assert.rejects(readRows(content.slice(0, -60)), /cut short/);
});

const manifest = (entry) => zip({ 'content.xml': '<a/>', 'META-INF/manifest.xml': entry });
const REFUSED = {
  'a JSON file': '[\n  { "email": "rita@example.test" }\n]',
  'an RTF document': '{\\rtf1\\ansi rita@example.test\\par}',
  'a PDF document': '%PDF-1.7\n',
  'a Word document': zip({ 'word/document.xml': '<a/>' }),
  'a Word doc': compoundFile('WordDocument', u32(1)),
  'an Apple Numbers': zip({ 'Index/Document.iwa': '' }),
  'a binary .xlsb': zip({ 'xl/workbook.bin': '' }),
  'an Outlook data file': '!BDN\0\0',
  'an image': Buffer.from('89504e470d0a1a0a', 'hex'),
  'a zip archive': zip({ 'list.csv': 'rita@example.test' }),
  'an XML file': '<?xml version="1.0"?><people/>',
  'a web page with no table': '<!DOCTYPE html><p>Please log in',
  'an OpenDocument file': manifest('<file-entry full-path="/" media-type="application/vnd.oasis.opendocument.text"/>'),
  'protected by a password': manifest('<manifest:encryption-data/>'),
};

for (const [kind, content] of Object.entries(REFUSED)) {
  test(`a file that is ${kind} is refused by name, with what to save it as`, () =>
    assert.rejects(readList(content), { code: 'bad-file', message: new RegExp(`^list\\.csv is ${kind}.*CSV`) }));
}

test('a plain list is not taken for markup or JSON', async () => {
  for (const content of [
    '<rita@example.test>',
    '[Members]\nrita@example.test',
    'Email,Note\nrita@example.test,<table>',
  ])
    assert.deepEqual((await readList(content)).people, ['<rita@example.test>']);
});
