title: "spacy-graphdep"
description: >-
  Train, evaluate and package a tagger, parser and role labeller: the bundled English pipeline, or
  one for a treebank of your own. docs/project.md describes the workflows and the variables.

vars:
  # The pipeline. Its package is LANG_NAME, and so are its folders.
  lang: "en"
  name: "graphdep"
  version: "0.1.0"
  # The treebank, in any format that `graphdep` reads.
  train: "assets/ud-ewt/en_ewt-ud-train.conllu"
  dev: "assets/ud-ewt/en_ewt-ud-dev.conllu"
  test: "assets/ud-ewt/en_ewt-ud-test.conllu"
  encoding: ""
  # Folders that may be empty: train.ptb, dev.ptb and test.ptb; PropBank frame files.
  brackets: "assets/brackets"
  frames: "assets/propbank-frames"
  # As for `graphdep train`. 0 epochs are as many as the treebank's size calls for, and settings
  # are KEY=VALUE pairs between spaces.
  preset: "default"
  epochs: 0
  settings: ""
  transformer: ""
  # For `bundle` and `teacher`.
  teacher_preset: "transformer"
  teacher_transformer: "sentence-transformers/all-mpnet-base-v2"
  # Plain text, gzipped or not: a file or a folder for each genre. The teacher labels so many of
  # its words, and the tokenizer learns its abbreviations. So many processes label and train.
  raw_text: "assets/raw-text"
  lesson_words: 2000000
  jobs: 2
  # For the workflows that learn from more than the treebank. Texts have a sentence a line.
  text: "assets/text"
  second_preset: "linear"
  source_text: "assets/parallel/source.txt"
  translations: "assets/parallel/translations.txt"
  source_model: "en"
  guide: "en"
  # For `adapt`. Teachers are pipelines between spaces; by default, those that other workflows made.
  start_from: "en"
  teachers: ""
  adapt_dev: ""
  # For `language`: docs/languages.md. A source may be a local folder, and the last two `none`.
  treebank: "UD_Portuguese-Bosque"
  treebank_tag: "r2.16"
  treebank_licence: ""
  treebank_authors: ""
  treebank_from: ""
  roles_from: ""
  entities_from: ""
  github: "https://github.com"
  # Where the public sources are.
  ewt_repo: "https://github.com/UniversalDependencies/UD_English-EWT"
  propbank_repo: "https://github.com/propbank/propbank-release"
  frames_repo: "https://github.com/propbank/propbank-frames"
  gum_repo: "https://github.com/UniversalDependencies/UD_English-GUM"
  entities_repo: "https://github.com/UniversalNER/UNER_English-EWT"
  semcor_repo: "https://github.com/marcverhagen/semcor"
  fiction_repo: "https://github.com/dbamman/litbank"
  ntrex_repo: "https://github.com/MicrosoftTranslator/NTREX"
  pud_repo: "https://github.com/UniversalDependencies/UD_English-PUD"

directories:
  - "assets/brackets"
  - "assets/entities"
  - "assets/gum"
  - "assets/held-out"
  - "assets/masc"
  - "assets/model-written"
  - "assets/ntrex"
  - "assets/propbank-frames"
  - "assets/propbank-release"
  - "assets/raw-text"
  - "assets/semcor"
  - "assets/text"
  - "assets/ud-pud"
  - "pictures"

assets:
  - dest: "assets/ud-ewt"
    description: "UD English-EWT (Silveira, Dozat, de Marneffe, Manning, Schneider and others), CC BY-SA 4.0"
    git: {repo: "${vars.ewt_repo}", branch: "r2.16", path: ""}
  - dest: "assets/propbank-release"
    description: "EWT's frames and brackets, without the words (University of Colorado; LDC), CC BY-SA 4.0"
    git: {repo: "${vars.propbank_repo}", branch: "master", path: "data/google/ewt"}
  - dest: "assets/propbank-frames"
    description: "PropBank's frame files, version 3.1, which EWT's senses follow (University of Colorado), CC BY-SA 4.0"
    git: {repo: "${vars.frames_repo}", branch: "v3.1", path: "frames"}
  - dest: "assets/gum"
    description: "UD English-GUM (Zeldes and Georgetown University's students); only its CC BY and CC BY-SA genres are learned from"
    extra: true
    git: {repo: "${vars.gum_repo}", branch: "r2.16", path: ""}
  - dest: "assets/entities"
    description: "Universal NER's entities for EWT (Mayhew and others), CC BY-SA 4.0"
    extra: true
    git: {repo: "${vars.entities_repo}", branch: "master", path: ""}
  - dest: "assets/semcor"
    description: "SemCor 3.0 (Miller and others, Princeton), under Princeton's permissive licence"
    extra: true
    git: {repo: "${vars.semcor_repo}", branch: "master", path: ""}
  - dest: "assets/raw-text/fiction"
    description: "LitBank's novels (gathered by Bamman and others), public domain"
    extra: true
    git: {repo: "${vars.fiction_repo}", branch: "master", path: "original"}
  - dest: "assets/ntrex"
    description: "NTREX-128 (Federmann, Kocmi, Xin), CC BY-SA 4.0"
    git: {repo: "${vars.ntrex_repo}", branch: "main", path: "NTREX-128"}
  - dest: "assets/ud-pud"
    description: "UD English-PUD (Uszkoreit, Macketanz and others), CC BY-SA 3.0; only to keep it out of training"
    git: {repo: "${vars.pud_repo}", branch: "r2.16", path: ""}

workflows:
  demo: [demo-convert, demo-train, demo-evaluate, demo-package, demo-visualise]
  all: [convert, train, store, evaluate, package]
  bundle:
    [convert, gather-gold, train-teacher, train-role-tagger, choose-text, label-text, train-student,
     store-student, replace-bundled]
  teacher: [convert, gather-gold, train-teacher, train-role-tagger, package-teacher]
  lexicon: [convert, gather-text, train, parse-text, count, train-lexicon]
  uptraining: [convert, gather-text, train, parse-text, train-uptrained]
  ensemble: [convert, gather-text, train, parse-text, train-second, join-parses, train-ensemble]
  transfer: [convert, train, project-trees, train-transfer]
  guide: [convert, train-guided]
  adapt: [train-adapted]
  language: [language-corpus, language-train, language-evaluate, language-package]
  ship-language:
    [language-corpus, language-train, language-evaluate, language-package, language-ship]

# In a list, keep a fixed path between an item that ends in a variable and one that starts with
# one: spaCy's interpolation would run the two together.
commands:
  - name: demo-convert
    help: "Check the demo's model-labelled corpus, and convert it to CoNLL-U"
    script:
      - >-
        python scripts/prepare.py assets/demo/train.up assets/demo/dev.up assets/demo/test.up
        --lang en --brackets assets/demo --frames assets/demo --output corpus/demo
    deps: ["assets/demo"]
    outputs: ["corpus/demo"]

  - name: demo-train
    help: "Train a small pipeline on it"
    script:
      - >-
        python scripts/train.py corpus/demo --lang en --epochs 24 --output training/demo
        --set training.batcher.size=60 --set training.eval_frequency=1000
        --set components.tok2vec.model.width=128 --set components.tok2vec.model.rows=1000
        --set components.graphdep_srl.model.rows=1000
    deps: ["corpus/demo"]
    outputs: ["training/demo/model-best"]

  - name: demo-evaluate
    help: "Score that on the demo's test set"
    script:
      - python scripts/evaluate.py training/demo/model-best corpus/demo --output metrics/demo.json
    deps: ["training/demo/model-best", "corpus/demo"]
    outputs: ["metrics/demo.json"]

  - name: demo-package
    help: "Make a wheel of it"
    script:
      - >-
        python scripts/package.py training/demo/model-best --name graphdep_demo --version 0.1.0
        --output packages
    deps: ["training/demo/model-best"]
    outputs: ["packages/en_graphdep_demo-0.1.0-py3-none-any.whl"]

  - name: demo-visualise
    help: "Draw its analysis of a new text"
    script:
      - >-
        python scripts/graphdep.py parse assets/demo/text.txt --model training/demo/model-best
        --output pictures/demo.html
    deps: ["training/demo/model-best", "assets/demo/text.txt"]
    outputs: ["pictures/demo.html"]

  - name: convert
    help: "Check and convert the treebank, join EWT with PropBank, and drop the frame examples that are in dev or test"
    script:
      - >-
        python scripts/prepare.py '${vars.train}' '${vars.dev}' '${vars.test}' --lang ${vars.lang}
        --encoding '${vars.encoding}' --propbank assets/propbank-release
        --brackets '${vars.brackets}' --frames '${vars.frames}'
        --output corpus/${vars.lang}_${vars.name}
    deps:
      - "${vars.train}"
      - "scripts/prepare.py"
      - "${vars.dev}"
      - "scripts/overlap.py"
      - "${vars.test}"
      - "assets/propbank-release"
      - "${vars.brackets}"
      - "scripts/frame_files.py"
      - "${vars.frames}"
    outputs: ["corpus/${vars.lang}_${vars.name}"]

  - name: train
    help: "Train on the treebank"
    script:
      - >-
        python scripts/train.py corpus/${vars.lang}_${vars.name} --lang ${vars.lang}
        --epochs ${vars.epochs} --preset ${vars.preset} --transformer '${vars.transformer}'
        --settings ${vars.settings} --output training/${vars.lang}_${vars.name}/base
    deps: ["corpus/${vars.lang}_${vars.name}"]
    outputs: ["training/${vars.lang}_${vars.name}/base/model-best"]

  - name: gather-gold
    help: "For the bundled pipeline: add entities to EWT, and gather the other corpora and held-out sets"
    script:
      - >-
        python scripts/more_gold.py corpus/${vars.lang}_${vars.name} --entities assets/entities
        --gum assets/gum --masc assets/masc --semcor assets/semcor
        --held-out assets/held-out assets/ud-pud --output corpus/${vars.lang}_${vars.name}-gold
    deps:
      - "corpus/${vars.lang}_${vars.name}"
      - "scripts/more_gold.py"
      - "scripts/conventions.py"
      - "assets/entities"
      - "assets/gum"
      - "assets/masc"
      - "assets/semcor"
      - "assets/held-out"
      - "assets/ud-pud"
    outputs: ["corpus/${vars.lang}_${vars.name}-gold"]

  - name: train-teacher
    help: "Train a slow and accurate pipeline on all that"
    script:
      - >-
        python scripts/train_teacher.py corpus/${vars.lang}_${vars.name}-gold
        --preset ${vars.teacher_preset} --transformer '${vars.teacher_transformer}'
        --epochs ${vars.epochs} --raw-text '${vars.raw_text}' --jobs ${vars.jobs}
        --output training/${vars.lang}_${vars.name}/teacher
    deps: ["corpus/${vars.lang}_${vars.name}-gold", "scripts/train_teacher.py", "${vars.raw_text}"]
    outputs: ["training/${vars.lang}_${vars.name}/teacher/model-best"]

  - name: train-role-tagger
    help: "Give the teacher a second opinion on roles"
    script:
      - >-
        python scripts/train_role_tagger.py training/${vars.lang}_${vars.name}/teacher/model-best
        corpus/${vars.lang}_${vars.name}-gold --epochs ${vars.epochs} --jobs ${vars.jobs}
        --output training/${vars.lang}_${vars.name}/full-teacher
    deps: ["training/${vars.lang}_${vars.name}/teacher/model-best", "scripts/train_role_tagger.py"]
    outputs: ["training/${vars.lang}_${vars.name}/full-teacher"]

  - name: choose-text
    help: "Choose varied raw text, with rare predicates, questions and commands, less what is held out"
    script:
      - >-
        python scripts/choose_text.py corpus/${vars.lang}_${vars.name}-gold '${vars.raw_text}'
        assets/ntrex/newstest2019-src.eng.txt --written assets/model-written
        --words ${vars.lesson_words} --output training/${vars.lang}_${vars.name}/chosen
    deps:
      - "corpus/${vars.lang}_${vars.name}-gold"
      - "scripts/choose_text.py"
      - "scripts/passages.py"
      - "${vars.raw_text}"
      - "assets/ntrex"
      - "assets/model-written"
    outputs: ["training/${vars.lang}_${vars.name}/chosen"]

  - name: label-text
    help: "Let the teacher label that text, and the words of the gold corpora"
    script:
      - >-
        python scripts/label_text.py training/${vars.lang}_${vars.name}/full-teacher
        training/${vars.lang}_${vars.name}/chosen --jobs ${vars.jobs} --output training/${vars.lang}_${vars.name}/lessons
    deps:
      - "training/${vars.lang}_${vars.name}/full-teacher"
      - "scripts/label_text.py"
      - "training/${vars.lang}_${vars.name}/chosen"
    outputs: ["training/${vars.lang}_${vars.name}/lessons"]

  - name: train-student
    help: "Train the default preset on the gold and those lessons"
    script:
      - >-
        python scripts/train_student.py corpus/${vars.lang}_${vars.name}-gold
        training/${vars.lang}_${vars.name}/lessons --epochs ${vars.epochs} --raw-text '${vars.raw_text}'
        --jobs ${vars.jobs} --settings ${vars.settings} --output training/${vars.lang}_${vars.name}/student
    deps: ["corpus/${vars.lang}_${vars.name}-gold", "scripts/train_student.py", "training/${vars.lang}_${vars.name}/lessons"]
    outputs: ["training/${vars.lang}_${vars.name}/student/model-last"]

  - name: store-student
    help: "Store the student for shipping, with its credits, and score it on every dev set"
    script:
      - >-
        python scripts/store_taught.py student corpus/${vars.lang}_${vars.name}-gold
        --work training/${vars.lang}_${vars.name} --output training/${vars.lang}_${vars.name}/stored
      - >-
        python scripts/score_sets.py training/${vars.lang}_${vars.name}/stored corpus/${vars.lang}_${vars.name}-gold
        --output metrics/${vars.lang}_${vars.name}/student-dev.json
    deps: ["training/${vars.lang}_${vars.name}/student/model-last", "scripts/compact.py", "scripts/credits.py"]
    outputs: ["training/${vars.lang}_${vars.name}/stored", "metrics/${vars.lang}_${vars.name}/student-dev.json"]

  - name: package-teacher
    help: "Score the teacher on every dev set, and make a wheel of it"
    script:
      - >-
        python scripts/store_taught.py teacher corpus/${vars.lang}_${vars.name}-gold
        --work training/${vars.lang}_${vars.name} --output training/${vars.lang}_${vars.name}/stored-teacher
      - >-
        python scripts/score_sets.py training/${vars.lang}_${vars.name}/stored-teacher
        corpus/${vars.lang}_${vars.name}-gold --output metrics/${vars.lang}_${vars.name}/teacher-dev.json
      - >-
        python scripts/package.py training/${vars.lang}_${vars.name}/stored-teacher --name ${vars.name}_teacher
        --version ${vars.version} --output packages
    deps: ["training/${vars.lang}_${vars.name}/full-teacher", "scripts/credits.py"]
    outputs: ["packages/${vars.lang}_${vars.name}_teacher-${vars.version}-py3-none-any.whl"]

  - name: store
    help: "Store the pipeline for shipping; one from EWT gets its credits"
    script:
      - >-
        python scripts/store.py training/${vars.lang}_${vars.name}/base/model-best
        corpus/${vars.lang}_${vars.name} --train '${vars.train}' --preset ${vars.preset}
        --output training/${vars.lang}_${vars.name}/stored
    deps:
      - "training/${vars.lang}_${vars.name}/base/model-best"
      - "scripts/compact.py"
      - "corpus/${vars.lang}_${vars.name}"
    outputs: ["training/${vars.lang}_${vars.name}/stored"]

  - name: evaluate
    help: "Score the stored pipeline, and the base one, on the test set"
    script:
      - >-
        python scripts/evaluate.py training/${vars.lang}_${vars.name}/stored
        corpus/${vars.lang}_${vars.name} --output metrics/${vars.lang}_${vars.name}/stored.json
      - >-
        python scripts/evaluate.py training/${vars.lang}_${vars.name}/base/model-best
        corpus/${vars.lang}_${vars.name} --output metrics/${vars.lang}_${vars.name}/base.json
    deps: ["training/${vars.lang}_${vars.name}/stored", "corpus/${vars.lang}_${vars.name}"]
    outputs:
      - "metrics/${vars.lang}_${vars.name}/stored.json"
      - "metrics/${vars.lang}_${vars.name}/base.json"

  - name: package
    help: "Make a wheel of the stored pipeline"
    script:
      - >-
        python scripts/package.py training/${vars.lang}_${vars.name}/stored --name ${vars.name}
        --version ${vars.version} --output packages
    deps: ["training/${vars.lang}_${vars.name}/stored"]
    outputs: ["packages/${vars.lang}_${vars.name}-${vars.version}-py3-none-any.whl"]

  - name: replace-bundled
    help: "Put the stored pipeline in the place of this clone's bundled one"
    script:
      - >-
        python scripts/replace_bundled.py training/${vars.lang}_${vars.name}/stored
        spacy_graphdep/trained/en
    deps: ["training/${vars.lang}_${vars.name}/stored"]
    outputs: ["spacy_graphdep/trained/en"]

  - name: gather-text
    help: "Gather the frame examples and your own text, less what is in dev or test"
    script:
      - >-
        python scripts/gather_text.py corpus/${vars.lang}_${vars.name} '${vars.text}'
        --encoding '${vars.encoding}' --output training/${vars.lang}_${vars.name}/text.txt
    deps: ["corpus/${vars.lang}_${vars.name}", "scripts/gather_text.py", "${vars.text}"]
    outputs: ["training/${vars.lang}_${vars.name}/text.txt"]

  - name: parse-text
    help: "Parse that text"
    script:
      - >-
        python scripts/graphdep.py parse training/${vars.lang}_${vars.name}/text.txt --from lines
        --model training/${vars.lang}_${vars.name}/base/model-best
        --output training/${vars.lang}_${vars.name}/parsed.conllu
    deps:
      - "training/${vars.lang}_${vars.name}/text.txt"
      - "training/${vars.lang}_${vars.name}/base/model-best"
    outputs: ["training/${vars.lang}_${vars.name}/parsed.conllu"]

  - name: count
    help: "Count its lexical dependencies, and cluster its words"
    script:
      - >-
        python scripts/graphdep.py lexicon training/${vars.lang}_${vars.name}/parsed.conllu
        --output training/${vars.lang}_${vars.name}/lexicon.bin
      - >-
        python scripts/graphdep.py clusters training/${vars.lang}_${vars.name}/parsed.conllu
        --output training/${vars.lang}_${vars.name}/clusters.txt
    deps: ["training/${vars.lang}_${vars.name}/parsed.conllu"]
    outputs:
      - "training/${vars.lang}_${vars.name}/lexicon.bin"
      - "training/${vars.lang}_${vars.name}/clusters.txt"

  - name: train-lexicon
    help: "Train with the counts and clusters, and score the result"
    script:
      - >-
        python scripts/train.py corpus/${vars.lang}_${vars.name} --lang ${vars.lang}
        --epochs ${vars.epochs} --preset ${vars.preset} --transformer '${vars.transformer}'
        --settings ${vars.settings} --lexicon training/${vars.lang}_${vars.name}/lexicon.bin
        --clusters training/${vars.lang}_${vars.name}/clusters.txt
        --output training/${vars.lang}_${vars.name}/lexicon
      - >-
        python scripts/evaluate.py training/${vars.lang}_${vars.name}/lexicon/model-best
        corpus/${vars.lang}_${vars.name} --output metrics/${vars.lang}_${vars.name}/lexicon.json
    deps:
      - "corpus/${vars.lang}_${vars.name}"
      - "training/${vars.lang}_${vars.name}/lexicon.bin"
      - "training/${vars.lang}_${vars.name}/clusters.txt"
    outputs:
      - "training/${vars.lang}_${vars.name}/lexicon/model-best"
      - "metrics/${vars.lang}_${vars.name}/lexicon.json"

  - name: train-uptrained
    help: "Train the second preset with a stand-alone tagger that also learns the text's tags, and score it"
    script:
      - >-
        python scripts/graphdep.py convert training/${vars.lang}_${vars.name}/parsed.conllu
        --tags-only --output training/${vars.lang}_${vars.name}/tagged.conllu
      - >-
        python scripts/train.py corpus/${vars.lang}_${vars.name} --lang ${vars.lang}
        --epochs ${vars.epochs} --preset ${vars.second_preset}
        --extra training/${vars.lang}_${vars.name}/tagged.conllu --extra-share 0.001
        --set components.graphdep_parser.tagging=pipeline
        --output training/${vars.lang}_${vars.name}/uptrained
      - >-
        python scripts/evaluate.py training/${vars.lang}_${vars.name}/uptrained/model-best
        corpus/${vars.lang}_${vars.name} --output metrics/${vars.lang}_${vars.name}/uptrained.json
    deps: ["corpus/${vars.lang}_${vars.name}", "training/${vars.lang}_${vars.name}/parsed.conllu"]
    outputs:
      - "training/${vars.lang}_${vars.name}/uptrained/model-best"
      - "metrics/${vars.lang}_${vars.name}/uptrained.json"

  - name: train-second
    help: "Train the second preset on the treebank"
    script:
      - >-
        python scripts/train.py corpus/${vars.lang}_${vars.name} --lang ${vars.lang}
        --epochs ${vars.epochs} --preset ${vars.second_preset}
        --output training/${vars.lang}_${vars.name}/second
    deps: ["corpus/${vars.lang}_${vars.name}"]
    outputs: ["training/${vars.lang}_${vars.name}/second/model-best"]

  - name: join-parses
    help: "Parse the text's words with it too, and join the two parses into a forest"
    script:
      - >-
        python scripts/graphdep.py parse training/${vars.lang}_${vars.name}/parsed.conllu
        --model training/${vars.lang}_${vars.name}/second/model-best
        --output training/${vars.lang}_${vars.name}/second.conllu
      - >-
        python scripts/graphdep.py ensemble training/${vars.lang}_${vars.name}/parsed.conllu
        training/${vars.lang}_${vars.name}/second.conllu
        --output training/${vars.lang}_${vars.name}/ensemble.conllu
    deps:
      - "training/${vars.lang}_${vars.name}/parsed.conllu"
      - "training/${vars.lang}_${vars.name}/second/model-best"
    outputs: ["training/${vars.lang}_${vars.name}/ensemble.conllu"]

  - name: train-ensemble
    help: "Train on the treebank and that forest, and score the result"
    script:
      - >-
        python scripts/train.py corpus/${vars.lang}_${vars.name} --lang ${vars.lang}
        --epochs ${vars.epochs} --preset ${vars.preset} --transformer '${vars.transformer}'
        --settings ${vars.settings} --extra training/${vars.lang}_${vars.name}/ensemble.conllu
        --output training/${vars.lang}_${vars.name}/ensemble
      - >-
        python scripts/evaluate.py training/${vars.lang}_${vars.name}/ensemble/model-best
        corpus/${vars.lang}_${vars.name} --output metrics/${vars.lang}_${vars.name}/ensemble.json
    deps: ["corpus/${vars.lang}_${vars.name}", "training/${vars.lang}_${vars.name}/ensemble.conllu"]
    outputs:
      - "training/${vars.lang}_${vars.name}/ensemble/model-best"
      - "metrics/${vars.lang}_${vars.name}/ensemble.json"

  - name: project-trees
    help: "Carry trees over to translations, less those that are in dev or test"
    script:
      - >-
        python scripts/graphdep.py parse '${vars.source_text}' --from lines
        --model '${vars.source_model}' --output training/${vars.lang}_${vars.name}/source.conllu
      - >-
        python scripts/graphdep.py transfer training/${vars.lang}_${vars.name}/source.conllu
        '${vars.translations}' --model training/${vars.lang}_${vars.name}/base/model-best
        --output training/${vars.lang}_${vars.name}/projected.conllu
      - >-
        python scripts/drop_overlap.py corpus/${vars.lang}_${vars.name}
        training/${vars.lang}_${vars.name}/projected.conllu
        --output training/${vars.lang}_${vars.name}/transfer.conllu
    deps:
      - "${vars.source_text}"
      - "training/${vars.lang}_${vars.name}/base/model-best"
      - "${vars.translations}"
      - "scripts/drop_overlap.py"
      - "corpus/${vars.lang}_${vars.name}"
    outputs: ["training/${vars.lang}_${vars.name}/transfer.conllu"]

  - name: train-transfer
    help: "Train on the treebank and those trees, and score the result"
    script:
      - >-
        python scripts/train.py corpus/${vars.lang}_${vars.name} --lang ${vars.lang}
        --epochs ${vars.epochs} --preset ${vars.preset} --transformer '${vars.transformer}'
        --settings ${vars.settings} --extra training/${vars.lang}_${vars.name}/transfer.conllu
        --output training/${vars.lang}_${vars.name}/transfer
      - >-
        python scripts/evaluate.py training/${vars.lang}_${vars.name}/transfer/model-best
        corpus/${vars.lang}_${vars.name} --output metrics/${vars.lang}_${vars.name}/transfer.json
    deps: ["corpus/${vars.lang}_${vars.name}", "training/${vars.lang}_${vars.name}/transfer.conllu"]
    outputs:
      - "training/${vars.lang}_${vars.name}/transfer/model-best"
      - "metrics/${vars.lang}_${vars.name}/transfer.json"

  - name: train-guided
    help: "Train with another pipeline's trees as a guide, and score the result"
    script:
      - >-
        python scripts/train.py corpus/${vars.lang}_${vars.name} --lang ${vars.lang}
        --epochs ${vars.epochs} --preset ${vars.preset} --transformer '${vars.transformer}'
        --settings ${vars.settings} --guide '${vars.guide}'
        --output training/${vars.lang}_${vars.name}/guided
      - >-
        python scripts/evaluate.py training/${vars.lang}_${vars.name}/guided/model-best
        corpus/${vars.lang}_${vars.name} --output metrics/${vars.lang}_${vars.name}/guided.json
    deps: ["corpus/${vars.lang}_${vars.name}"]
    outputs:
      - "training/${vars.lang}_${vars.name}/guided/model-best"
      - "metrics/${vars.lang}_${vars.name}/guided.json"

  - name: train-adapted
    help: "Let the models at hand parse your own text, and go on from a pipeline with their forest"
    script:
      - >-
        python scripts/adapt.py '${vars.start_from}' '${vars.text}' --dev '${vars.adapt_dev}'
        --trained training/${vars.lang}_${vars.name} --epochs ${vars.epochs}
        --teachers ${vars.teachers} --output training/${vars.lang}_${vars.name}/adapted
    deps: ["${vars.text}", "scripts/adapt.py"]
    outputs: ["training/${vars.lang}_${vars.name}/adapted/model-best"]

  # It has no outputs, so it always runs, and sees a change in a local copy.
  - name: language-corpus
    help: "Fetch a UD treebank, with its roles and entities where there are any, and join them"
    script:
      - >-
        python scripts/language_corpus.py '${vars.treebank}' --tag '${vars.treebank_tag}'
        --treebank-from '${vars.treebank_from}' --roles-from '${vars.roles_from}'
        --entities-from '${vars.entities_from}' --licence "${vars.treebank_licence}"
        --authors "${vars.treebank_authors}" --github '${vars.github}' --frames '${vars.frames}'
        --output corpus/${vars.treebank}

  - name: language-train
    help: "Train on that, or go on from a checkpoint, and store the result rounded, with its credits"
    script:
      - >-
        python scripts/language_train.py corpus/${vars.treebank} --epochs ${vars.epochs}
        --settings ${vars.settings} --runs training/${vars.treebank}/runs
        --output training/${vars.treebank}/stored
    deps: ["corpus/${vars.treebank}", "scripts/language_train.py"]
    outputs: ["training/${vars.treebank}/stored"]

  - name: language-evaluate
    help: "Score it on the test set, from the treebank's words and from raw text"
    script:
      - >-
        python scripts/language_evaluate.py training/${vars.treebank}/stored
        corpus/${vars.treebank} --output metrics/${vars.treebank}
    deps: ["training/${vars.treebank}/stored", "corpus/${vars.treebank}"]
    outputs: ["metrics/${vars.treebank}/scores.json"]

  - name: language-package
    help: "Make a wheel of it, and a folder that pip installs"
    script:
      - >-
        python scripts/package.py training/${vars.treebank}/stored --version ${vars.version}
        --output packages/${vars.treebank} --keep-source packages/${vars.treebank}/source
    deps: ["training/${vars.treebank}/stored"]
    outputs: ["packages/${vars.treebank}"]

  - name: language-ship
    help: "Put that folder in this clone's pipelines/, unless a licence or its size forbids"
    script:
      - python scripts/language_ship.py packages/${vars.treebank}/source pipelines
    deps: ["packages/${vars.treebank}/source"]
