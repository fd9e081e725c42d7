title: spacy-supertag
description: >
  Rebuilds the bundled pipeline and the figures in the docs. To use data that is already laid out
  as masc/, craft/, ewt/, czech/, ppattach/ and text/, add `. --vars.data FOLDER` to a command.

vars:
  data: assets/data
  bundle: spacy_supertag/models/en
  jobs: 2

directories: [assets, corpus, training, metrics]

assets:
  - dest: assets/masc.zip
    url: https://github.com/oanc/masc/archive/bd0d4ed769f42ef11a7493af7f3666d829139e5e.zip
    description: MASC, by Ide et al. (CC BY 3.0 US)
  - dest: assets/craft.zip
    url: https://github.com/UCDenver-ccp/CRAFT/archive/2abe82b8.zip
    description: CRAFT, by Verspoor, Cohen et al. (CC BY 3.0)
  - dest: assets/ewt.zip
    url: https://github.com/UniversalDependencies/UD_English-EWT/archive/15d613d8.zip
    description: UD English EWT, by Silveira et al. and the UD contributors (CC BY-SA 4.0)
  - dest: assets/pud.zip
    url: https://github.com/UniversalDependencies/UD_Czech-PUD/archive/f68c66cc.zip
    description: UD Czech PUD, by the UD contributors (CC BY-SA 4.0)
  - dest: assets/cac.zip
    url: https://github.com/UniversalDependencies/UD_Czech-CAC/archive/a89ca01f.zip
    description: UD Czech CAC, by the UD contributors (CC BY-SA 4.0)
  - dest: assets/nak.zip
    url: https://github.com/scalanlp/nak/archive/46462728.zip
    description: The PP quadruples of Ratnaparkhi, Reynar and Roukos. For benchmarks only
  - dest: assets/oanc-technical.zip
    url: https://github.com/ucsd-cse15l-f22/docsearch/archive/HEAD.zip
    description: Reports and articles from the Open American National Corpus (unrestricted)
  - dest: assets/oanc-written.zip
    url: https://github.com/ucsd-cse15l-w23/docsearch/archive/HEAD.zip
    description: Guides and non-fiction from the Open American National Corpus (unrestricted)
  - dest: assets/speeches.zip
    url: https://github.com/stdlib-js/datasets-sotu/archive/HEAD.zip
    description: State of the Union addresses (public domain)
  - dest: assets/novels.zip
    url: https://github.com/dbamman/litbank/archive/3e50db0f.zip
    description: The novels of LitBank (public domain)

workflows:
  all:
    [unpack, convert, count-vectors, cluster, train-splitter, train, learn-lexicon,
     train-dependencies, train-attachments, train-teacher, label, train-student, bundle, evaluate]
  quick: [unpack, train-quick]
  pure: [unpack, convert, train-pure, evaluate-pure]
  em-verbs: [unpack, convert, count-vectors, train-splitter, train-without-verbs, em-verbs-tables]
  em-domain: [unpack, convert, train-pure, em-domain-tables]
  koo: [unpack, cluster, koo-tables]
  coppola: [unpack, coppola-tables]
  sarkar: [unpack, sarkar-tables]
  adapt: [unpack, train-on-masc, complete-on-masc, adapt-tables]

commands:
  - name: unpack
    help: Lay out the treebanks by split, and the raw text
    script:
      - python scripts/unpack_data.py configs/splits.txt assets ${vars.data}
      - python scripts/unpack_text.py assets ${vars.data}

  - name: convert
    help: Make training data
    script:
      - python -m spacy_supertag convert ${vars.data}/masc/train -o corpus/train/masc.spacy
      - python -m spacy_supertag convert ${vars.data}/craft/train -o corpus/train/craft.spacy
      - python -m spacy_supertag convert ${vars.data}/masc/dev -o corpus/dev/masc.spacy
      - python -m spacy_supertag convert ${vars.data}/craft/dev -o corpus/dev/craft.spacy
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/train ${vars.data}/craft/train
        --sentences-per-doc 20 -o corpus/passages-train.spacy
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/dev ${vars.data}/craft/dev
        --sentences-per-doc 20 -o corpus/passages-dev.spacy
    outputs: [corpus/train, corpus/dev, corpus/passages-train.spacy, corpus/passages-dev.spacy]

  - name: count-vectors
    help: Make word vectors from the raw text
    script:
      - >-
        python scripts/count_vectors.py ${vars.data}/text/biomedical.txt.xz
        ${vars.data}/text/fiction.txt.xz ${vars.data}/text/general.txt.xz -o training/vectors
    outputs: [training/vectors]

  - name: cluster
    help: Make Brown clusters from the raw text
    script:
      - python -m spacy_supertag cluster ${vars.data}/text --lines -o training/paths
    outputs: [training/paths]

  - name: train-splitter
    help: Train the sentence splitter
    script:
      - >-
        python -m spacy train configs/splitter.cfg -o training/splitter
        --paths.train corpus/passages-train.spacy --paths.dev corpus/passages-dev.spacy
    deps: [configs/splitter.cfg, corpus/passages-train.spacy]
    outputs: [training/splitter/model-best]

  - name: train
    help: Train the encoder, the supertagger and the parser
    script:
      - >-
        python -m spacy train configs/bundled.cfg -o training/bundled
        --paths.train corpus/train --paths.dev corpus/dev --paths.vectors training/vectors
    deps: [configs/bundled.cfg, corpus/train, training/vectors, training/splitter/model-best]
    outputs: [training/bundled/model-last]

  - name: learn-lexicon
    help: Learn the frames of rare and new words from the raw text
    script:
      - >-
        python -m spacy_supertag em ${vars.data}/text/general.txt.xz ${vars.data}/text/fiction.txt.xz
        ${vars.data}/text/biomedical.txt.xz --lines --model training/bundled/model-last
        -o training/learned --jobs ${vars.jobs}
    deps: [training/bundled/model-last]
    outputs: [training/learned]

  - name: train-dependencies
    help: Add the dependency parser
    script:
      - python -m spacy_supertag convert ${vars.data}/ewt/train.conllu -o corpus/ewt/train.spacy
      - python -m spacy_supertag convert ${vars.data}/ewt/dev.conllu -o corpus/ewt/dev.spacy
      - >-
        python -m spacy train configs/dependencies.cfg -o training/complete
        --paths.train corpus/ewt/train.spacy --paths.dev corpus/ewt/dev.spacy
        --paths.base training/learned --paths.clusters training/paths
    deps: [configs/dependencies.cfg, training/learned, training/paths]
    outputs: [training/complete/model-last]

  - name: train-attachments
    help: Add the PP resolver
    script:
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/train ${vars.data}/craft/train
        ${vars.data}/ewt/train.conllu --sentences-per-doc 20 -o corpus/pp/train.spacy
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/dev ${vars.data}/ewt/dev.conllu
        -o corpus/pp/dev.spacy
      - >-
        python -m spacy train configs/attachments.cfg -o training/resolved
        --paths.train corpus/pp/train.spacy --paths.dev corpus/pp/dev.spacy
        --paths.base training/complete/model-last --paths.clusters training/paths
        --paths.text ${vars.data}/text --paths.work training/problems
        --initialize.components.pp_resolver.jobs ${vars.jobs}
    deps: [configs/attachments.cfg, training/complete/model-last]
    outputs: [training/resolved/model-last]

  - name: train-teacher
    help: Train the supertagger and the parser over a transformer. Needs the `transformers` extra
    script:
      - python -m spacy_supertag convert ${vars.data}/masc/dev --limit 500 -o corpus/teacher-dev.spacy
      - >-
        python -m spacy train configs/teacher.cfg -o training/teacher
        --paths.train corpus/train --paths.dev corpus/teacher-dev.spacy
        --components.shared_encoder.model.quantize true
    deps: [configs/teacher.cfg, corpus/train]
    outputs: [training/teacher/model-last]

  - name: label
    help: Have the teacher parse some of the raw text, and the words of EWT train
    script:
      - >-
        python scripts/label_text.py training/teacher/model-last ${vars.data}/text/general.txt.xz
        --words 1.1e6 --jobs ${vars.jobs} -o training/labelled/general.mrg
      - >-
        python scripts/label_text.py training/teacher/model-last ${vars.data}/text/biomedical.txt.xz
        --words 0.85e6 --jobs ${vars.jobs} -o training/labelled/biomedical.mrg
      - >-
        python scripts/label_text.py training/teacher/model-last ${vars.data}/text/fiction.txt.xz
        --words 0.35e6 --jobs ${vars.jobs} -o training/labelled/fiction.mrg
      - >-
        python scripts/label_text.py training/teacher/model-last ${vars.data}/ewt/train.conllu
        --jobs ${vars.jobs} -o training/labelled/ewt.mrg
    deps: [training/teacher/model-last]
    outputs: [training/labelled]

  - name: train-student
    help: Train the small networks further, on the model-labelled trees and the gold ones
    script:
      - >-
        python scripts/train_student.py training/labelled ${vars.data}/masc/train
        ${vars.data}/masc/train ${vars.data}/craft/train ${vars.data}/ewt/train.conllu
        --model training/resolved/model-last --dev ${vars.data}/masc/dev ${vars.data}/ewt/dev.conllu
        --jobs 2 -o training/student
    deps: [training/labelled, training/resolved/model-last]
    outputs: [training/student]

  - name: bundle
    help: Put the trained pipeline into the package
    script:
      - python scripts/bundle.py training/student ${vars.bundle}

  - name: evaluate
    help: Score the bundled pipeline on the test sets
    script:
      - python -m spacy_supertag evaluate ${vars.data}/masc/test --model ${vars.bundle}
      - python -m spacy_supertag evaluate ${vars.data}/craft/test --model ${vars.bundle}
      - python -m spacy_supertag evaluate ${vars.data}/ewt/test.conllu --model ${vars.bundle}
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/test ${vars.data}/craft/test
        --sentences-per-doc 20 -o corpus/passages-test.spacy
      - python -m spacy evaluate ${vars.bundle} corpus/passages-test.spacy

  - name: evaluate-teacher
    help: Score the teacher on the test sets
    script:
      - python -m spacy_supertag evaluate ${vars.data}/masc/test --model training/teacher/model-last
      - python -m spacy_supertag evaluate ${vars.data}/craft/test --model training/teacher/model-last

  - name: evaluate-spacy
    help: Train spaCy's own tagger and parser on EWT, and score them on its test set
    script:
      - python -m spacy_supertag convert ${vars.data}/ewt/train.conllu -o corpus/ewt/train.spacy
      - python -m spacy_supertag convert ${vars.data}/ewt/dev.conllu -o corpus/ewt/dev.spacy
      - python -m spacy init config training/spacy.cfg --force -p tagger,parser -o efficiency
      - >-
        python -m spacy train training/spacy.cfg -o training/spacy --paths.train corpus/ewt/train.spacy
        --paths.dev corpus/ewt/dev.spacy --training.max_epochs 10 --training.eval_frequency 1000
      - python -m spacy_supertag evaluate ${vars.data}/ewt/test.conllu --model training/spacy/model-best

  - name: train-quick
    help: The steps of `all` but the teacher's, on a slice, into training/quick/bundle
    script:
      - python -m spacy_supertag convert ${vars.data}/masc/train --limit 4000 -o corpus/quick/train.spacy
      - python -m spacy_supertag convert ${vars.data}/masc/dev --limit 200 -o corpus/quick/dev.spacy
      - >-
        python -m spacy_supertag convert corpus/quick/train.spacy --sentences-per-doc 20
        -o corpus/quick/passages-train.spacy
      - >-
        python -m spacy_supertag convert corpus/quick/dev.spacy --sentences-per-doc 20
        -o corpus/quick/passages-dev.spacy
      - >-
        python scripts/count_vectors.py ${vars.data}/text/general.txt.xz --words 10000
        -o training/quick/vectors
      - >-
        python -m spacy train configs/splitter.cfg -o training/quick/splitter
        --paths.train corpus/quick/passages-train.spacy --paths.dev corpus/quick/passages-dev.spacy
        --training.eval_frequency 50
      - >-
        python -m spacy train configs/bundled.cfg -o training/quick/bundled
        --paths.train corpus/quick/train.spacy --paths.dev corpus/quick/dev.spacy
        --paths.splitter training/quick/splitter/model-best --vars.width 128
        --paths.vectors training/quick/vectors --training.batcher.size 600
        --training.max_steps 500 --training.eval_frequency 250
        --training.optimizer.learn_rate.total_steps 500
      - >-
        python -m spacy_supertag em ${vars.data}/text/general.txt.xz --lines --words 50000
        --model training/quick/bundled/model-last -o training/quick/learned
      - python -m spacy_supertag convert ${vars.data}/ewt/train.conllu --limit 1000 -o corpus/quick/ewt-train.spacy
      - python -m spacy_supertag convert ${vars.data}/ewt/dev.conllu --limit 200 -o corpus/quick/ewt-dev.spacy
      - >-
        python -m spacy_supertag cluster ${vars.data}/text/general.txt.xz --lines --clusters 100
        --min-count 20 -o training/quick/paths
      - >-
        python -m spacy train configs/dependencies.cfg -o training/quick/complete
        --paths.train corpus/quick/ewt-train.spacy --paths.dev corpus/quick/ewt-dev.spacy
        --paths.base training/quick/learned --paths.clusters training/quick/paths --vars.width 128
        --vars.steps 150 --training.batcher.size 400 --training.eval_frequency 150
      - >-
        python -m spacy train configs/attachments.cfg -o training/quick/resolved
        --paths.train corpus/quick/passages-train.spacy --paths.dev corpus/quick/dev.spacy
        --paths.base training/quick/complete/model-last --paths.clusters training/quick/paths
      - python scripts/bundle.py training/quick/resolved/model-last training/quick/bundle
      - python -m spacy_supertag evaluate corpus/quick/dev.spacy --model training/quick/bundle
      - python -m spacy_supertag evaluate corpus/quick/ewt-dev.spacy --model training/quick/bundle

  - name: train-pure
    help: Count the papers' PCFG on MASC
    script:
      - >-
        python -m spacy train configs/pure.cfg -o training/pure
        --paths.train corpus/train/masc.spacy --paths.dev corpus/dev/masc.spacy

  - name: evaluate-pure
    help: Score the papers' PCFG on MASC test
    script:
      - python -m spacy_supertag evaluate ${vars.data}/masc/test --model training/pure/model-last

  - name: train-without-verbs
    help: Hold verbs out of MASC train, and train a pure PCFG and a small guided parser on the rest
    script:
      - python scripts/hold_out_verbs.py ${vars.data}/masc/train corpus/verbs
      - python -m spacy_supertag convert corpus/verbs/train.mrg -o corpus/verbs/train.spacy
      - >-
        python -m spacy train configs/pure.cfg -o training/verbs/pure
        --paths.train corpus/verbs/train.spacy --paths.dev corpus/dev/masc.spacy
      - >-
        python -m spacy train configs/bundled.cfg -o training/verbs/guided
        --paths.train corpus/verbs/train.spacy --paths.dev corpus/dev/masc.spacy
        --paths.vectors training/vectors --vars.width 192 --training.max_steps 2500
        --training.eval_frequency 2500 --training.optimizer.learn_rate.total_steps 2500
    deps: [configs/bundled.cfg, training/vectors]
    outputs: [training/verbs/pure/model-last, training/verbs/guided/model-last]

  - name: em-verbs-tables
    help: Score each way of learning from raw text on the held-out verbs, and on MASC test
    script:
      - >-
        python scripts/em_experiment.py training/verbs/pure/model-last
        ${vars.data}/text/general.txt.xz ${vars.data}/text/fiction.txt.xz
        ${vars.data}/text/biomedical.txt.xz --millions 1 4
        --gold corpus/verbs/test.mrg ${vars.data}/masc/test --verbs corpus/verbs/test.txt
        --supertagger training/verbs/guided/model-last --work training/forests
        --jobs ${vars.jobs} -o metrics/em-verbs-pure
      - >-
        python scripts/em_experiment.py training/verbs/guided/model-last
        ${vars.data}/text/general.txt.xz ${vars.data}/text/fiction.txt.xz
        ${vars.data}/text/biomedical.txt.xz
        --gold corpus/verbs/test.mrg ${vars.data}/masc/test --verbs corpus/verbs/test.txt
        --work training/forests --jobs ${vars.jobs} -o metrics/em-verbs-guided

  - name: em-domain-tables
    help: Score each way of learning from the biomedical text on CRAFT test
    script:
      - >-
        python scripts/em_experiment.py training/pure/model-last
        ${vars.data}/text/biomedical.txt.xz --gold ${vars.data}/craft/test
        --work training/forests --jobs ${vars.jobs} -o metrics/em-domain

  - name: koo-tables
    help: Score the paper's dependency parsers with and without clusters, on EWT and on Czech
    script:
      - >-
        python scripts/dependency_experiment.py ${vars.data}/ewt/train.conllu
        ${vars.data}/ewt/test.conllu --dev ${vars.data}/ewt/dev.conllu --clusters training/paths
        --sizes 1000 2000 4000 8000 -o metrics/koo-english
      - >-
        python scripts/dependency_experiment.py ${vars.data}/czech/train.conllu
        ${vars.data}/czech/test.conllu --crossing -o metrics/koo-czech

  - name: coppola-tables
    help: Score the PP paper's models on MASC, CRAFT and the quadruples, and the bundled resolver
    script:
      - >-
        python scripts/pp_experiment.py ${vars.data} --work training/problems --jobs ${vars.jobs}
        -o metrics/coppola

  - name: sarkar-tables
    help: Score LTAG self-training and co-training on MASC, with most of its trees hidden
    script:
      - python scripts/ltag_experiment.py ${vars.data}/masc -o metrics/sarkar

  - name: train-on-masc
    help: Train a pipeline that has seen no biomedical tree or text
    script:
      - >-
        python scripts/count_vectors.py ${vars.data}/text/fiction.txt.xz
        ${vars.data}/text/general.txt.xz -o training/masc/vectors
      - python -m spacy_supertag convert ${vars.data}/masc/train -o corpus/masc/train/masc.spacy
      - python -m spacy_supertag convert ${vars.data}/masc/dev --limit 500 -o corpus/masc/dev/masc.spacy
      - >-
        python -m spacy train configs/bundled.cfg -o training/masc/base
        --paths.train corpus/masc/train --paths.dev corpus/masc/dev
        --paths.vectors training/masc/vectors --paths.splitter ${vars.bundle}
        --training.max_steps 3000 --training.optimizer.learn_rate.total_steps 3000
    deps: [configs/bundled.cfg]
    outputs: [training/masc/base/model-last]

  - name: complete-on-masc
    help: Add a dependency parser and a PP resolver to it, from MASC too
    script:
      - >-
        python -m spacy_supertag cluster ${vars.data}/text/fiction.txt.xz
        ${vars.data}/text/general.txt.xz --lines -o training/masc/paths
      - python -m spacy_supertag convert ${vars.data}/masc/train --dependencies -o corpus/masc/arcs-train.spacy
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/dev --dependencies --limit 500
        -o corpus/masc/arcs-dev.spacy
      - >-
        python -m spacy train configs/dependencies.cfg -o training/masc/complete
        --paths.train corpus/masc/arcs-train.spacy --paths.dev corpus/masc/arcs-dev.spacy
        --paths.base training/masc/base/model-last --paths.clusters training/masc/paths
        --vars.steps 1500
      - python -m spacy_supertag convert ${vars.data}/masc/train --sentences-per-doc 20 -o corpus/masc/pp-train.spacy
      - python -m spacy_supertag convert ${vars.data}/masc/dev -o corpus/masc/pp-dev.spacy
      - >-
        python -m spacy train configs/attachments.cfg -o training/masc/resolved
        --paths.train corpus/masc/pp-train.spacy --paths.dev corpus/masc/pp-dev.spacy
        --paths.base training/masc/complete/model-last --paths.clusters training/masc/paths
        --paths.text ${vars.data}/text/general.txt.xz --initialize.components.pp_resolver.jobs ${vars.jobs}
    deps: [training/masc/base/model-last]
    outputs: [training/masc/resolved/model-last]

  - name: adapt-tables
    help: Adapt that pipeline to the biomedical text step by step, and score it on CRAFT and MASC
    script:
      - >-
        python scripts/adapt_experiment.py training/masc/resolved/model-last
        ${vars.data}/text/biomedical.txt.xz --gold ${vars.data}/craft/test ${vars.data}/masc/test
        --jobs ${vars.jobs} -o training/masc/adapted
