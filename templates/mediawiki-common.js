// For MediaWiki:Common.js. Adds "Email this page" to the actions and the toolbox, for those who may send.
// MediaWiki 1.39 takes only ES5 there, hence no `const` and no arrows.
mw.loader.using('mediawiki.util').then(function addLinks() {
  var mount = '/email';
  var group = 'sysop';
  var labels = { de: 'Diese Seite mailen', es: 'Enviar esta página por correo', fr: 'Envoyer cette page par e-mail' };
  var label = labels[mw.config.get('wgUserLanguage').split('-')[0]] || 'Email this page';
  var href = [mount, '/compose?page=', encodeURIComponent(mw.config.get('wgPageName').replace(/_/g, ' '))].join('');
  if (!mw.config.get('wgArticleId') || mw.config.get('wgUserGroups').indexOf(group) < 0) return;
  mw.util.addPortletLink('p-cactions', href, label, 'ca-pagepost');
  mw.util.addPortletLink('p-tb', href, label, 't-pagepost');
  // This request has Pagepost get ready, so that the first preview comes sooner.
  $('#ca-pagepost, #t-pagepost').one('mouseenter focusin', function warmUp() {
    $.get([mount, '/api/session'].join(''));
  });
});
