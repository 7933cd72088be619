<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="en">
<id>{{ identifier((publisher | xml_text) ~ "/" ~ series).urn }}</id>
<title>{{ publisher | xml_text }}: {{ (titles[series] if series else "discount curves") | xml_text }}</title>
{% if is_demo %}<subtitle>This is a demonstration, with sample data and sample approvals. Do not rely on it.</subtitle>
{% endif %}
<author><name>{{ publisher | xml_text }}</name></author>
<updated>{{ releases[0].published_at | iso if releases else "1970-01-01T00:00:00Z" }}</updated>
<link rel="self" href="{{ origin }}{{ url('/feed.xml', series=series) if series else '/feed.xml' }}"/>
<link rel="alternate" type="text/html" href="{{ origin }}/{{ 'series/' ~ series if series }}"/>
{% for release in releases %}
{% set own_notices = notices_on.get(release.id, []) %}
{% set retractions = own_notices | selectattr("notice.kind", "eq", "retraction") | list %}
{% set errata = own_notices | selectattr("notice.kind", "eq", "erratum") | list %}
{% if release.id in notices %}
{% set notice, about = notices[release.id] %}
{% set name, labels, enclosed = about | revision_name, [notice.kind], "notice.json" %}
{% set lead %}
{{ about }} {{ "is retracted, and its figures must not be used" if notice.kind == "retraction" else "has an erratum, which changes no figure" }}: {{ notice.text | xml_text }}
{{- " The months built on it: %s." % notice.months | listed if notice.months }}
{%- endset %}
{% elif release.id in news %}
{% set name, enclosed = release | release_name, "ufr.csv" if release.is_announcement else "curves.csv" %}
{% set labels = ["retracted"] * (retractions | length) + news[release.id][0] %}
{% set lead %}
{% for each in retractions %}Retracted on {{ each.release.published_at.date() | day }}, so do not use its figures: {{ each.notice.text | xml_text }} {% endfor %}
{{ "The UFR announcement " if release.is_announcement }}{{ release }}{{ " supersedes revision %d" % release.supersedes if release.supersedes else " was published" if retractions else " is published" }}.
{{- " It has since been superseded." if release.status == "superseded" }}
{%- for sentence in news[release.id][1] %} {{ sentence | xml_text }}{% endfor %}
{%- endset %}
{% else %}
{% set name, labels, enclosed = release | release_name, [], "rules.toml" %}
{% set lead %}
Edition {{ release.revision }} of the rule book of {{ release.series }} is published, with its technical documentation.
{{- " It has since been superseded." if release.status == "superseded" }}
{%- endset %}
{% endif %}
<entry>
  <id>{{ identifier(release.digest).urn }}</id>
  <title>{{ titles[release.series] | xml_text }}, {{ name }}{{ " (%s)" % labels | join(", ") if labels }}</title>
  <published>{{ release.published_at | iso }}</published>
  <updated>{{ (own_notices[-1].release if own_notices else release).published_at | iso }}</updated>
  <category term="{{ release.series }}"/>
  {% for label in labels %}
  <category scheme="urn:longcurve:notice" term="{{ label }}"/>
  {% endfor %}
  <link rel="alternate" type="text/html" href="{{ origin }}/series/{{ release.path }}"/>
  {% if not retractions %}
  <link rel="enclosure" type="{{ enclosed | media_type }}" length="{{ release.files[enclosed].bytes }}" href="{{ origin }}/files/{{ release.path }}/{{ enclosed }}"/>
  {% endif %}
  <summary type="text">{{ lead }}{{ " " ~ (release.note | xml_text) if release.note }}
  {%- for each in errata %} Erratum of {{ each.release.published_at.date() | day }}: {{ each.notice.text | xml_text }}{% endfor %}</summary>
</entry>
{% endfor %}
</feed>
