import { execFileSync, spawn } from 'node:child_process';
import { appendFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { picture } from './letter.js';
import { folderOf, freePort, isListening, lacking, until } from './scratch.js';

const MEDIAWIKI = resolve(process.env.PAGEPOST_MEDIAWIKI || '/usr/share/mediawiki');
export const LANGUAGE = process.env.PAGEPOST_MEDIAWIKI_LANGUAGE || 'en';
export const NO_MEDIAWIKI = lacking('php', `${MEDIAWIKI}/api.php`);
export const ACCOUNT = { user: 'Admin', password: 'made-up-for-tests' };

const settingsFor = (dir) => `
  $wgPingback = false; $wgEnableUploads = true; $wgUseImageMagick = false; $wgJobRunRate = 0; $wgRateLimits = [];
  $wgUploadDirectory = '${dir}/www/images'; $wgCacheDirectory = '${dir}/cache'; $wgGroupPermissions['newsletter']['read'] = true;
  $wgHooks['AlternateUserMailer'][] = fn () => false;
  foreach (['Cite', 'ParserFunctions'] as $name) wfLoadExtension($name, "${MEDIAWIKI}/extensions-core/$name/extension.json");`;
const PRIVATE = "$wgGroupPermissions['*']['read'] = false; $wgUploadPath = '/img_auth.php';";

/** Runs inside the wiki. Each user's `state` says what is wrong with them. */
const SEED = `<?php require_once '${MEDIAWIKI}/maintenance/Maintenance.php';
class Seed extends Maintenance { function execute() {
  $services = MediaWiki\\MediaWikiServices::getInstance();
  $given = json_decode(file_get_contents(__DIR__ . '/seed.json'), true);
  $admin = User::newFromName('Admin');
  foreach ($given['users'] as $name => $state) {
    $user = User::newFromName($name);
    if (!$user->getId()) $user->addToDatabase();
    $user->setEmail(strtolower($name) . '@example.test');
    if ($state !== 'unconfirmed') $user->setEmailAuthenticationTimestamp(wfTimestampNow());
    if ($state === 'opted out') $services->getUserOptionsManager()->setOption($user, 'disablemail', 1);
    $user->saveSettings();
    if ($state !== 'outside') $services->getUserGroupManager()->addUserToGroup($user, 'newsletter', $state === 'expired' ? '20200101000000' : null);
    if ($state === 'blocked') $services->getBlockUserFactory()->newBlockUser($user, $admin, 'infinity')->placeBlockUnsafe();
  }
  foreach ($given['pages'] as $name => $text) {
    $page = $services->getWikiPageFactory()->newFromTitle(Title::newFromText($name));
    $page->doUserEditContent(ContentHandler::makeContent($text, $page->getTitle()), $admin, '');
    DeferredUpdates::doUpdates();
  }
} }
$maintClass = Seed::class; require_once RUN_MAINTENANCE_IF_MAIN;`;

/**
 * Debian's MediaWiki, on SQLite or on the MariaDB at `mysql`. `server` is its public address, if a proxy is in front.
 * `settings` is PHP for LocalSettings.php, and `afterInstall` runs before they take effect.
 */
export async function startMediawiki({ pages, users = {}, isPrivate, mysql, server, settings = '', afterInstall }) {
  const dir = folderOf({
    'seed.php': SEED,
    'seed.json': JSON.stringify({ pages, users }),
    'pictures/Chart.png': await picture(800, 500),
  });
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const config = join(dir, 'LocalSettings.php');
  const env = { ...process.env, MW_CONFIG_FILE: config };
  const php = (script, ...args) =>
    String(
      execFileSync('php', [script.includes('/') ? script : `${MEDIAWIKI}/maintenance/${script}`, ...args], {
        env: script === 'install.php' ? process.env : env,
      }),
    );

  mkdirSync(join(dir, 'www/images'), { recursive: true });
  for (const name of readdirSync(MEDIAWIKI).filter(
    (file) => /\.php$|^(resources|skins)$/.test(file) && file !== 'LocalSettings.php',
  ))
    symlinkSync(join(MEDIAWIKI, name), join(dir, 'www', name));
  const database = mysql
    ? [
        '--dbtype=mysql',
        `--dbserver=${new URL(mysql).host}`,
        `--dbname=${new URL(mysql).pathname.slice(1)}`,
        '--dbuser=root',
        '--dbprefix=mw_',
      ]
    : ['--dbtype=sqlite', `--dbpath=${dir}/data`, '--dbname=wiki'];
  php(
    'install.php',
    ...database,
    `--confpath=${dir}`,
    `--server=${server ?? origin}`,
    '--scriptpath=',
    '--skins=Vector',
    `--lang=${LANGUAGE}`,
    `--pass=${ACCOUNT.password}`,
    'Test Wiki',
    ACCOUNT.user,
  );
  await afterInstall?.();
  appendFileSync(config, settingsFor(dir) + (isPrivate ? PRIVATE : '') + settings);
  php('importImages.php', join(dir, 'pictures'));
  php(join(dir, 'seed.php'));

  writeFileSync(join(dir, 'www/favicon.ico'), '');
  const child = spawn('php', ['-d', 'opcache.enable_cli=1', '-S', `127.0.0.1:${port}`, '-t', join(dir, 'www')], {
    env,
    stdio: 'ignore',
  });
  process.on('exit', () => child.kill());
  await until(() => isListening(port));
  return {
    origin,
    php,
    api: `${origin}/api.php`,
    database: mysql ?? join(dir, 'data/wiki.sqlite'),
    stop: () => child.kill(),
  };
}

/** The cookies of someone who has signed in to the wiki. */
export async function signIn(api, { user, password } = ACCOUNT) {
  const cookies = [];
  async function post(fields) {
    const response = await fetch(api, {
      method: 'POST',
      body: new URLSearchParams({ format: 'json', ...fields }),
      headers: { cookie: cookies.join('; ') },
    });
    cookies.unshift(...response.headers.getSetCookie().map((line) => line.split(';')[0]));
    return response.json();
  }
  const { logintoken } = (await post({ action: 'query', meta: 'tokens', type: 'login' })).query.tokens;
  await post({ action: 'clientlogin', username: user, password, logintoken, loginreturnurl: api });
  return cookies.join('; ');
}
