import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './scratch.js';

export const USERS = {
  Admin: 'outside',
  Alice: '',
  Björn: '',
  Erin: 'expired',
  Bart: 'blocked',
  Una: 'unconfirmed',
  Otto: 'opted out',
};

export const PAGES = {
  'Template:Person': '{{{Name|}}} ({{{Email|}}})<noinclude>[[Category:Records]]</noinclude>',
  'Template:Member': '#REDIRECT [[Template:Person]]',
  'Template:Wrapper': '{{Person|Name={{{1}}}}}',
  'Template:Town': 'Port {{{1}}}',
  'Alice Ames':
    "{{Person\n| Name = {{PAGENAME}} <!-- not shown -->\n| Email = Alice@example.test\n| Town = {{Town|Royal}}\n| Boat = [[Tern (boat)|''Tern'']] &amp; <nowiki>a|b</nowiki><ref>Sold?</ref>\n}}",
  Pia: '{{member|Name=Pia Plus|Email=[mailto:pia+club@example.test write]}} [[Category:Crew]]',
  Wrapped: '{{Wrapper|Walt}}',
  'Harbour office': 'Write to harbour@example.test. [[Category:Crew]]',
  'Lists/Crew': '== People ==\n* [[Harbour office]]\n* Extra Person <extra@example.test>\n[[Category:Crew]]',
  'MediaWiki:EmailPage.css': 'h2 { color: #a11; }',
  'MediaWiki:Common.css': '.notice { background: #fe9; }',
  'MediaWiki:Common.js': readFileSync(join(ROOT, 'templates/mediawiki-common.js'), 'utf8'),
  'Plain.css': '<pre>h2 { color: #11a; }</pre>',
  Dues: `{#if town != "Port Royal"}No town.<ref>Own note.</ref>{else}
* Royal item
{/if}
== {#if boat}Boats{else}Crew{/if} ==
{| class="wikitable"\n|-\n| All || 1\n|-\n| {#if boat}Berth || [[File:Chart.png|20px]]{/if}\n|}
__FORCETOC__
<references/>`,
  'Old name': '#REDIRECT [[Winter news]]',
  'Winter news': `{| class="infobox" style="width:16em"\n|+ This issue\n|-\n! Number\n| 12\n|-\n! Editor\n| [[Alice Ames]]\n|}
Dear {name|valued customer} of {town|the coast},

The pontoon is mended, and the crane is booked for the spring.<ref>Minutes of the committee.</ref> Your boat: {boat|none}. See [[Harbour office]] or [[Missing page]].
__TOC__
== Numbers ==
[[File:Chart.png|thumb|A chart of the season]]
{| class="wikitable"\n! Quarter !! Races\n|-\n| First || 12\n|}
== Notes ==
<div class="notice">Thanks for reading.</div>
<references/>`,
};
