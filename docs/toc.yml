- href: index.md
- name: Start
  items:
    - href: install.md
    - href: tutorial.md
    - href: clients.md
    - href: peers.md
- name: Gather and fit
  items:
    - href: designs.md
    - href: data.md
    - href: families.md
    - href: bayes.md
    - href: choosing.md
    - href: search.md
- name: Use the result
  items:
    - href: using.md
    - href: study.md
    - href: paper.md
    - href: markets.md
- name: Develop methods
  items:
    - href: new-distribution.md
    - href: distributions.md
    - href: extending.md
    - href: architecture.md
- name: Look up
  items:
    - href: models.md
    - href: commands.md
    - href: methods.md
    - href: bibliography.md
- name: Check the evidence
  items:
    - href: exact.md
    - href: performance.md
    - href: studies.md
    - href: sources.md
- name: API
  href: api/
