title: Spacecraft Reliability, Computed
author: The orbrel authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", "_build", "src", "tests", "benchmarks", "docs", "teaching"]

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

latex:
  latex_engine: xelatex  # for Greek and Cyrillic
  use_jupyterbook_latex: false
  latex_documents:
    targetname: spacecraft-reliability-computed.tex

sphinx:
  extra_extensions:
    - orbrel.publishing.sphinx
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  recursive_update: true
  config:
    autodoc_default_options: {members: true, member-order: bysource}
    autodoc_typehints: none
    autodoc_inherit_docstrings: false
    add_module_names: false
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    latex_domain_indices: false
    latex_show_pagerefs: true  # paper cannot follow a link
    latex_elements:
      papersize: a4paper
      figure_align: H
      extraclassoptions: openany,oneside
      fvset: '\fvset{fontsize=\fontsize{8.5}{10}\selectfont}'
      fncychap: ""
      preamble: |
        % FreeMono, the fallback, is faint on paper.
        \IfFontExistsTF{DejaVu Sans Mono}{\setmonofont{DejaVu Sans Mono}[Scale=0.85,HyphenChar=None]}{}
        \titleformat{\chapter}[hang]{\sffamily\bfseries\Huge\color{TitleColor}}{\thechapter}{0.7em}{}
        \titlespacing*{\chapter}{0pt}{0pt}{20pt}
        \setlength{\emergencystretch}{3em}
        \newenvironment{sphinxclasscell}{}{\par}
      # Sphinx would name the contents after the first part, and give the front page no heading.
      tableofcontents: |
        \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
        \chapter*{Introduction}\addcontentsline{toc}{chapter}{Introduction}
        \markboth{Introduction}{Introduction}
      printindex: \footnotesize\raggedright\printindex
    today_fmt: "%B %Y"
    myst_heading_anchors: 3
    numfig: true
    numfig_format: {figure: "Figure %s", table: "Table %s"}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    # The site draws its own sliders, so it loads no widget code from outside.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [["*", "application/vnd.jupyter.widget-view+json", null]]
    # Summaries are fetched, which a page opened from disk may not do.
    html_show_search_summary: false
    html_context: {default_mode: auto}
    html_theme_options:
      # Otherwise search shows twice, and the menu button does nothing on a phone.
      navbar_persistent: []
