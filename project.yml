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
  # The bundled pipeline's first teacher.
  teacher_preset: "transformer"
  teacher_transformer: ""
  # For `retrain`: plain text, gzipped or not, from which the tokenizer learns abbreviations.
  raw_text: "assets/raw-text"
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
  # Where the public sources are.
  ewt_repo: "https://github.com/UniversalDependencies/UD_English-EWT"
  propbank_repo: "https://github.com/propbank/propbank-release"
  frames_repo: "https://github.com/propbank/propbank-frames"
  wikitext_repo: "https://github.com/pytorch/examples"
  ntrex_repo: "https://github.com/MicrosoftTranslator/NTREX"
  pud_repo: "https://github.com/UniversalDependencies/UD_English-PUD"

directories:
  - "assets/brackets"
  - "assets/ntrex"
  - "assets/propbank-frames"
  - "assets/propbank-release"
  - "assets/raw-text"
  - "assets/text"
  - "assets/ud-pud"
  - "assets/wikitext-2"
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
  - dest: "assets/wikitext-2"
    description: "WikiText-2 (Merity and others), CC BY-SA"
    git: {repo: "${vars.wikitext_repo}", branch: "main", path: "word_language_model/data/wikitext-2"}
  - dest: "assets/ntrex"
    description: "NTREX-128 (Federmann, Kocmi, Xin), CC BY-SA 4.0"
    git: {repo: "${vars.ntrex_repo}", branch: "main", path: "NTREX-128"}
  - dest: "assets/ud-pud"
    description: "UD English-PUD (Uszkoreit, Macketanz and others), CC BY-SA 3.0; only to keep it out of training"
    git: {repo: "${vars.pud_repo}", branch: "r2.16", path: ""}

workflows:
  demo: [demo-convert, demo-train, demo-evaluate, demo-package, demo-visualise]
  all: [convert, train, train-teacher, label-text, train-student, store, evaluate, package]
  bundle: [convert, train, train-teacher, label-text, train-student, store, replace-bundled]
  retrain:
    [convert, retrain-tokens, retrain-labels, retrain-lemmas, retrain-senses, retrain-spans,
     store-retrained, replace-bundled]
  lexicon: [convert, gather-text, train, parse-text, count, train-lexicon]
  uptraining: [convert, gather-text, train, parse-text, train-uptrained]
  ensemble: [convert, gather-text, train, parse-text, train-second, join-parses, train-ensemble]
  transfer: [convert, train, project-trees, train-transfer]
  guide: [convert, train-guided]
  adapt: [train-adapted]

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

  - name: train-teacher
    help: "For the bundled pipeline: train a slower, better one"
    script:
      - >-
        python scripts/teach.py teacher corpus/${vars.lang}_${vars.name}
        --train '${vars.train}' --preset ${vars.preset} --epochs ${vars.epochs}
        --teacher-preset ${vars.teacher_preset} --transformer '${vars.teacher_transformer}'
        --work training/${vars.lang}_${vars.name}
    deps: ["corpus/${vars.lang}_${vars.name}", "assets/wikitext-2", "assets/ntrex", "assets/ud-pud"]
    outputs: ["training/${vars.lang}_${vars.name}/teacher"]

  - name: label-text
    help: "Let both label the frame examples, Wikipedia and news, less what is held out"
    script:
      - >-
        python scripts/teach.py text corpus/${vars.lang}_${vars.name}
        --teacher-preset ${vars.teacher_preset} --work training/${vars.lang}_${vars.name}
    deps:
      - "training/${vars.lang}_${vars.name}/teacher"
      - "scripts/teaching_text.py"
      - "scripts/join_teachers.py"
      - "training/${vars.lang}_${vars.name}/base/model-best"
      - "assets/wikitext-2"
      - "assets/ntrex"
      - "assets/ud-pud"
    outputs: ["training/${vars.lang}_${vars.name}/lessons"]

  - name: train-student
    help: "Train on the treebank and that text"
    script:
      - >-
        python scripts/teach.py student corpus/${vars.lang}_${vars.name} --epochs ${vars.epochs}
        --settings ${vars.settings} --work training/${vars.lang}_${vars.name}
    deps: ["corpus/${vars.lang}_${vars.name}", "scripts/teach.py", "training/${vars.lang}_${vars.name}/lessons"]
    outputs: ["training/${vars.lang}_${vars.name}/student"]

  - name: store
    help: "Store the pipeline for shipping; one from EWT gets its credits"
    script:
      - >-
        python scripts/store.py training/${vars.lang}_${vars.name}/base/model-best
        corpus/${vars.lang}_${vars.name} --train '${vars.train}' --preset ${vars.preset}
        --taught training/${vars.lang}_${vars.name}/student --output training/${vars.lang}_${vars.name}/stored
    deps:
      - "training/${vars.lang}_${vars.name}/base/model-best"
      - "training/${vars.lang}_${vars.name}/student"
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

  - name: retrain-tokens
    help: "Teach the bundled pipeline's tokenizer anew, from the treebank and raw text"
    script:
      - >-
        python scripts/retrain_tokens.py spacy_graphdep/trained/en
        corpus/${vars.lang}_${vars.name} --raw-text '${vars.raw_text}'
        --output training/${vars.lang}_${vars.name}/retrained-tokens
    deps:
      - "spacy_graphdep/trained/en"
      - "${vars.raw_text}"
      - "scripts/retrain_tokens.py"
      - "corpus/${vars.lang}_${vars.name}"
    outputs: ["training/${vars.lang}_${vars.name}/retrained-tokens"]

  - name: retrain-labels
    help: "Teach its parser which relations a head has at most once"
    script:
      - >-
        python scripts/retrain_labels.py training/${vars.lang}_${vars.name}/retrained-tokens
        corpus/${vars.lang}_${vars.name}
        --output training/${vars.lang}_${vars.name}/retrained-labels
    deps:
      - "training/${vars.lang}_${vars.name}/retrained-tokens"
      - "scripts/retrain_labels.py"
      - "corpus/${vars.lang}_${vars.name}"
    outputs: ["training/${vars.lang}_${vars.name}/retrained-labels"]

  - name: retrain-lemmas
    help: "Train its lemmatizer anew, over the frozen encoder"
    script:
      - >-
        python scripts/retrain_lemmas.py training/${vars.lang}_${vars.name}/retrained-labels
        corpus/${vars.lang}_${vars.name}
        --output training/${vars.lang}_${vars.name}/retrained-lemmas
    deps:
      - "training/${vars.lang}_${vars.name}/retrained-labels"
      - "scripts/retrain_lemmas.py"
      - "corpus/${vars.lang}_${vars.name}"
    outputs: ["training/${vars.lang}_${vars.name}/retrained-lemmas"]

  - name: retrain-senses
    help: "Train its senses anew, with the frame files"
    script:
      - >-
        python scripts/retrain_senses.py training/${vars.lang}_${vars.name}/retrained-lemmas
        corpus/${vars.lang}_${vars.name}
        --output training/${vars.lang}_${vars.name}/retrained-senses
    deps:
      - "training/${vars.lang}_${vars.name}/retrained-lemmas"
      - "scripts/retrain_senses.py"
      - "corpus/${vars.lang}_${vars.name}"
    outputs: ["training/${vars.lang}_${vars.name}/retrained-senses"]

  - name: retrain-spans
    help: "Train its scorer of argument spans anew"
    script:
      - >-
        python scripts/retrain_spans.py training/${vars.lang}_${vars.name}/retrained-senses
        corpus/${vars.lang}_${vars.name}
        --output training/${vars.lang}_${vars.name}/retrained-spans
    deps:
      - "training/${vars.lang}_${vars.name}/retrained-senses"
      - "scripts/retrain_spans.py"
      - "corpus/${vars.lang}_${vars.name}"
    outputs: ["training/${vars.lang}_${vars.name}/retrained-spans"]

  - name: store-retrained
    help: "Store that for shipping, with its credits"
    script:
      - >-
        python scripts/store_retrained.py training/${vars.lang}_${vars.name}/retrained-spans
        corpus/${vars.lang}_${vars.name} --output training/${vars.lang}_${vars.name}/stored
    deps: ["training/${vars.lang}_${vars.name}/retrained-spans", "scripts/compact.py", "corpus/${vars.lang}_${vars.name}"]
    outputs: ["training/${vars.lang}_${vars.name}/stored"]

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
