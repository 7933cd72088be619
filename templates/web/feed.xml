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
{% set labels, sentences = news[release.id] %}
{% set enclosed = "ufr.csv" if release.is_announcement else "curves.csv" %}
<entry>
  <id>{{ identifier(release.digest).urn }}</id>
  <title>{{ titles[release.series] | xml_text }}, {{ release | release_name }}{{ " (%s)" % labels | join(", ") if labels }}</title>
  <published>{{ release.published_at | iso }}</published>
  <updated>{{ release.published_at | iso }}</updated>
  <category term="{{ release.series }}"/>
  {% for label in labels %}
  <category scheme="urn:longcurve:notice" term="{{ label }}"/>
  {% endfor %}
  <link rel="alternate" type="text/html" href="{{ origin }}/series/{{ release.path }}"/>
  <link rel="enclosure" type="text/csv" length="{{ release.files[enclosed].bytes }}" href="{{ origin }}/files/{{ release.path }}/{{ enclosed }}"/>
  <summary type="text">{{ "The UFR announcement " if release.is_announcement }}{{ release }}{{ " supersedes revision %d" % release.supersedes if release.supersedes else " is published" }}.
  {{- " It has since been superseded." if release.status == "superseded" }}
  {%- for sentence in sentences %} {{ sentence | xml_text }}{% endfor %}{{ " " ~ (release.note | xml_text) if release.note }}</summary>
</entry>
{% endfor %}
</feed>
