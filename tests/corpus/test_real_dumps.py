"""Real dumps, against the counts in their SOURCES.md."""

import pytest

from orthvec.errors import UsageError

pytestmark = pytest.mark.shared

MARKUP = {
    "thumb", "px", "jpg", "png", "svg", "colspan", "rowspan", "nbsp", "ndash", "quot", "amp", "ref",
    "http", "https", "www", "align", "bgcolor", "wikitable", "infobox", "accessdate", "defaultsort",
    "br", "td", "div", "mini", "kategorie", "datei", "κατηγορία", "αρχείο",
}  # fmt: skip
# Pages, articles, and how many of those have no prose.
DUMPS = {
    "en-0.3-pear-history.xml": (1, 1, 0),
    "en-0.3-2009-sample.xml": (4, 2, 0),
    "ja-0.3-truncated.xml.bz2": (66, 48, 0),
    "it-0.5-small.xml.bz2": (3, 3, 0),
    "en-0.8-wikibrain.xml": (44, 33, 0),
    "fr-0.8-one-article.xml": (1, 1, 0),
    "simple-0.10-small.xml.bz2": (7, 6, 0),
    "simple-0.10-truncated-mid-page.xml": (7, 6, 0),
    "de-0.10-minidump-en-header.xml.bz2": (2, 2, 0),
    "zh-0.10-minidump-en-header.xml.bz2": (1, 1, 0),
    "hi-0.10-minidump-en-header.xml.bz2": (1, 1, 0),
    "en-0.10-wiktionary-multistream.xml.bz2": (300, 274, 0),
    "el-0.11-pages-articles.xml.bz2": (2040, 1310, 7),
    "en-wikiextractor-wiki_00.jsonl": (35, 35, 0),
}


@pytest.mark.parametrize("name", DUMPS)
def test_articles_and_markup(tokenize, shared, name):
    pages, articles, wordless = DUMPS[name]
    stored = tokenize([shared / "dumps" / name], allow_truncated="truncated" in name)
    manifest = stored.manifest
    assert manifest["documents"] == articles - wordless
    assert manifest["documents"] + sum(manifest["skipped"].values()) == pages
    assert sum(n for word, n in stored.vocabulary if word in MARKUP) < 0.001 * manifest["tokens"]


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("ja-0.3-truncated.xml.bz2", "cut short"),
        ("simple-0.10-truncated-mid-page.xml", "'Alan Turing'"),
        ("el-0.11-stub-history.xml.gz", "stub dump"),
        ("en-0.10-wiktionary-multistream-index.txt.bz2", "index"),
        ("en-0.3-pyrus-history.xml.xz", "redirect: 1"),
        ("aa-0.11-meta-current.xml.bz2", "no text: 1"),
    ],
)
def test_unusable_dumps(tokenize, shared, name, why):
    with pytest.raises(UsageError, match=why):
        tokenize([shared / "dumps" / name])
