title: spacy-supertag
description: >
  Rebuilds the bundled pipelines and the figures in the docs. To use data that is already laid out
  as docs/training.md says, add `. --vars.data FOLDER` to a command.

vars:
  data: assets/data
  splits: configs/splits.txt
  jobs: 2
  # The chain is stated once. `quick` runs it with other values of these.
  out: training
  bundles: spacy_supertag/models
  # Each of these encoders may be followed by `--set KEY=VALUE`.
  teacher: teacher # it needs torch and en_core_web_trf
  minilm: minilm
  student: bilstm
  splitter_steps: 12000
  minilm_steps: 5500
  student_steps: 50000
  teacher_steps: 7300
  pruning_steps: 60
  accurate_weights: 13500000 # in MiniLM's blocks, of 21.2 million
  accurate_steps: 11000
  fast_steps: 25000
  teachers: training/teachers
  # The networks that `distil` goes on from. The workflow `further` takes the bundled ones.
  first_accurate: training/teachers/minilm.net
  first_fast: training/teachers/bilstm.net
  labels: "" # a pipeline whose labels the treebanks are to take, as those networks need
  scale: 1 # of the numbers of words that the teachers label
  lexicon_words: 100000000
  vector_words: 50000
  clusters: 1000

directories: [assets, corpus, training, metrics]

assets:
  - dest: assets/masc.zip
    url: https://codeload.github.com/oanc/masc/zip/bd0d4ed769f42ef11a7493af7f3666d829139e5e
    description: MASC, by Ide et al. (CC BY 3.0 US)
  - dest: assets/craft.zip
    url: https://codeload.github.com/UCDenver-ccp/CRAFT/zip/2abe82b8
    description: CRAFT, by Verspoor, Cohen et al. (CC BY 3.0)
  - dest: assets/ewt.zip
    url: https://codeload.github.com/UniversalDependencies/UD_English-EWT/zip/15d613d8
    description: UD English EWT, by Silveira et al. and the UD contributors (CC BY-SA 4.0)
  - dest: assets/gum.zip
    url: https://codeload.github.com/amir-zeldes/gum/zip/72ce5ac1
    description: GUM, by Zeldes et al. Only six genres are used, under CC BY 4.0 or CC BY-SA
  - dest: assets/propbank-release.zip
    url: https://codeload.github.com/propbank/propbank-release/zip/4abade0b
    description: PropBank's roles for EWT and MASC, by Palmer et al. (CC BY-SA 4.0)
  - dest: assets/propbank-frames.zip
    url: https://codeload.github.com/propbank/propbank-frames/zip/ccafedad
    description: PropBank's frame files 3.1, by Palmer et al. (CC BY-SA 4.0)
  - dest: assets/english-pud.zip
    url: https://codeload.github.com/UniversalDependencies/UD_English-PUD/zip/f16eba4
    description: UD English PUD, by the UD contributors (CC BY-SA 3.0). For scoring only
  - dest: assets/pud.zip
    url: https://codeload.github.com/UniversalDependencies/UD_Czech-PUD/zip/f68c66cc
    description: UD Czech PUD, by the UD contributors (CC BY-SA 4.0)
  - dest: assets/cac.zip
    url: https://codeload.github.com/UniversalDependencies/UD_Czech-CAC/zip/a89ca01f
    description: UD Czech CAC, by the UD contributors (CC BY-SA 4.0)
  - dest: assets/nak.zip
    url: https://codeload.github.com/scalanlp/nak/zip/46462728
    description: The PP quadruples of Ratnaparkhi, Reynar and Roukos. For benchmarks only
  - dest: assets/oanc-technical.zip
    url: https://codeload.github.com/ucsd-cse15l-f22/docsearch/zip/19994269
    description: Reports and articles from the Open American National Corpus (unrestricted)
  - dest: assets/oanc-written.zip
    url: https://codeload.github.com/ucsd-cse15l-w23/docsearch/zip/01c6ca03
    description: Guides and non-fiction from the Open American National Corpus (unrestricted)
  - dest: assets/speeches.zip
    url: https://codeload.github.com/stdlib-js/datasets-sotu/zip/3fe128ba
    description: State of the Union addresses (public domain)
  - dest: assets/novels.zip
    url: https://codeload.github.com/dbamman/litbank/zip/3e50db0f
    description: The novels of LitBank (public domain)

workflows:
  all: [unpack, prepare, begin, prelabel, begin-bilstm, teach, label, distil, finish, train-perceptron, evaluate]
  models: [unpack, prepare, begin, prelabel, begin-bilstm, teach, label, distil, finish]
  # With the three variables that docs/training.md gives.
  further: [unpack, prepare, prelabel, teach, label, distil, finish]
  # This one needs torch and en_core_web_trf.
  schemes: [unpack, label-in-spacys-scheme, train-schemes]
  pure: [unpack, convert, train-pure, evaluate-pure]
  em-verbs: [unpack, convert, prepare, train-without-verbs, em-verbs-tables, em-rounds-tables]
  em-domain: [unpack, convert, train-pure, em-domain-tables]
  koo: [unpack, prepare, koo-tables]
  coppola: [unpack, coppola-tables]
  sarkar: [unpack, sarkar-tables]
  own-treebank: [unpack, raw-text-tables]
  adapt: [unpack, own-text-tables]
  # No asset has `mctb/` or `paragraphs/`, so this one takes a --vars.data that does.
  adapt-domains: [unpack, held-out, domain-tables, step-tables]

commands:
  - name: unpack
    help: Lay out the treebanks by split, and the raw text. Note the state of the code
    script:
      - python scripts/unpack_data.py ${vars.splits} assets ${vars.data}
      - python scripts/unpack_propbank.py assets ${vars.data}
      - python scripts/unpack_text.py assets ${vars.data}
      - python scripts/stamp_code.py -o training/code

  - name: prepare
    help: Harmonise the treebanks; count the grammar, vectors and clusters; train the splitter
    script:
      - >-
        python scripts/prepare_treebanks.py masc=${vars.data}/masc/train
        craft=${vars.data}/craft/train ewt=${vars.data}/ewt/train.conllu
        gum=${vars.data}/gum/train.conllu --propbank ewt=${vars.data}/propbank/ewt-train.jsonl
        masc=${vars.data}/propbank/masc-train.jsonl --frames ${vars.data}/propbank/frames.zip
        --held-out ${vars.data}/propbank/ewt-dev.jsonl ${vars.data}/propbank/ewt-test.jsonl
        --teacher ${vars.labels} -o corpus/gold
      - >-
        python scripts/count_grammar.py ${vars.data}/masc/train ${vars.data}/craft/train
        -o training/grammar
      - >-
        python -m spacy_supertag cluster ${vars.data}/text --lines --clusters ${vars.clusters}
        -o ${vars.out}/paths
      - >-
        python scripts/count_vectors.py ${vars.data}/text -o ${vars.out}/text-vectors
        --words ${vars.vector_words}
      - >-
        python scripts/train_splitter.py ${vars.data}/ewt/train.conllu
        --trees ${vars.data}/masc/train ${vars.data}/craft/train --paragraphs ${vars.data}/paragraphs
        --steps ${vars.splitter_steps} -o ${vars.out}/splitter
    deps:
      - training/code
      - scripts/prepare_treebanks.py
      - scripts/count_grammar.py
      - scripts/count_vectors.py
      - scripts/train_splitter.py
      - ${vars.data}/masc/train
      - ${vars.data}/craft/train
      - ${vars.data}/ewt/train.conllu
      - ${vars.data}/gum/train.conllu
      - ${vars.data}/propbank
      - ${vars.data}/text
    outputs:
      - corpus/gold
      - training/grammar
      - ${vars.out}/paths
      - ${vars.out}/text-vectors
      - ${vars.out}/splitter

  - name: begin
    help: Train MiniLM on the treebanks. It fetches all-MiniLM-L12-v2
    script:
      - >-
        python scripts/train_network.py corpus/gold/masc.npz corpus/gold/craft.npz=0.5
        corpus/gold/ewt.npz=1.3 corpus/gold/masc-copies.npz=0.3 corpus/gold/craft-copies.npz=0.15
        corpus/gold/ewt-copies.npz=0.39 corpus/gold/gum.npz corpus/gold/examples.npz=0.15
        corpus/gold/constructions.npz=0.08 --labels corpus/gold/labels --encoder ${vars.minilm}
        --steps ${vars.minilm_steps} --batch-words 900 -o ${vars.teachers}/minilm.net
    deps: [training/code, scripts/train_network.py, corpus/gold]
    outputs: ["${vars.teachers}/minilm.net"]

  - name: prelabel
    help: Have MiniLM label raw text for the BiLSTM
    script:
      - >-
        python scripts/label_text.py ${vars.first_accurate} configs/labelled.txt
        ${vars.data} --scale ${vars.scale} --fresh -o ${vars.teachers}/by-minilm
    # MiniLM may be a bundled model's name, which is no file, so its training data stands for it.
    deps:
      - training/code
      - scripts/train_network.py
      - scripts/label_text.py
      - configs/labelled.txt
      - corpus/gold
    outputs: ["${vars.teachers}/by-minilm"]

  - name: begin-bilstm
    help: Train the BiLSTM on those labels and the treebanks
    script:
      - >-
        python scripts/count_vectors.py ${vars.data}/text ${vars.data}/paragraphs
        --words ${vars.vector_words} -o ${vars.out}/vectors
      - >-
        python scripts/train_network.py ${vars.teachers}/by-minilm
        corpus/gold/masc.npz=1.7 corpus/gold/craft.npz=2 corpus/gold/ewt.npz=1.7
        corpus/gold/masc-copies.npz=0.6 corpus/gold/craft-copies.npz=0.2
        corpus/gold/ewt-copies.npz=0.6 corpus/gold/gum.npz=1.7 corpus/gold/examples.npz=0.5
        corpus/gold/constructions.npz=1.5 --labels corpus/gold/labels
        --encoder ${vars.student} --vectors ${vars.out}/vectors --steps ${vars.student_steps}
        --batch-words 1500 --learn-rate 2.2e-3 --dropout 0.05 --arc-weight 0.5
        -o ${vars.teachers}/bilstm.net
    deps:
      - training/code
      - scripts/train_network.py
      - scripts/count_vectors.py
      - corpus/gold
      - ${vars.teachers}/by-minilm
    outputs: ["${vars.teachers}/bilstm.net"]

  - name: teach
    help: Train BiLSTMs and all the heads over the frozen RoBERTa of en_core_web_trf
    script:
      - >-
        python scripts/train_network.py corpus/gold/masc.npz corpus/gold/ewt.npz=1.3
        corpus/gold/gum.npz corpus/gold/craft.npz=0.2 corpus/gold/masc-copies.npz=0.2
        corpus/gold/ewt-copies.npz=0.3 corpus/gold/constructions.npz=0.12
        corpus/gold/examples.npz=0.25 --labels corpus/gold/labels --encoder ${vars.teacher}
        --states ${vars.teachers}/states --distinct 1.14e6 --steps ${vars.teacher_steps}
        --learn-rate 1.5e-3 --dropout 0.15 -o ${vars.teachers}/teacher.net
    deps: [training/code, scripts/train_network.py, corpus/gold]
    outputs: ["${vars.teachers}/teacher.net"]

  - name: label
    help: Have the teacher and MiniLM together label raw text, and the layers that a treebank lacks
    script:
      - >-
        python scripts/label_text.py ${vars.teachers}/teacher.net+${vars.first_accurate}
        configs/labelled-by-teacher.txt ${vars.data} --from-end --scale ${vars.scale}
        --student fast --fresh -o ${vars.teachers}/labelled
      - >-
        python scripts/complete_treebanks.py ${vars.teachers}/teacher.net+${vars.first_accurate}
        corpus/gold/masc.npz corpus/gold/ewt.npz corpus/gold/gum.npz -o ${vars.teachers}/whole
    deps:
      - training/code
      - scripts/label_text.py
      - scripts/complete_treebanks.py
      - configs/labelled-by-teacher.txt
      - ${vars.teachers}/teacher.net
    outputs: ["${vars.teachers}/labelled", "${vars.teachers}/whole"]

  - name: distil
    help: Prune MiniLM, and train both networks further, on those labels and the treebanks
    script:
      - >-
        python scripts/prune_network.py ${vars.first_accurate} corpus/gold/masc.npz
        corpus/gold/ewt.npz=1.3 corpus/gold/craft.npz=0.3 corpus/gold/gum.npz
        --weights ${vars.accurate_weights} --steps ${vars.pruning_steps} -o ${vars.out}/pruned.net
      - >-
        python scripts/train_network.py ${vars.teachers}/labelled=2.2
        ${vars.teachers}/whole/masc.npz=3 ${vars.teachers}/whole/ewt.npz=5
        ${vars.teachers}/whole/gum.npz=5 corpus/gold/craft.npz=3.6
        corpus/gold/constructions.npz corpus/gold/masc-copies.npz=0.7
        corpus/gold/ewt-copies.npz=0.9 corpus/gold/examples.npz=0.8 --start ${vars.out}/pruned.net
        --steps ${vars.accurate_steps} --batch-words 1800 --learn-rate 1.3e-3 --dropout 0.03
        --role-weight 0.7 -o ${vars.out}/accurate.net
      - >-
        python scripts/train_network.py ${vars.teachers}/labelled=4 ${vars.teachers}/by-minilm
        ${vars.teachers}/whole/masc.npz=6 ${vars.teachers}/whole/ewt.npz=8
        ${vars.teachers}/whole/gum.npz=8 corpus/gold/craft.npz=6 corpus/gold/constructions.npz=3
        corpus/gold/masc-copies.npz=2 corpus/gold/ewt-copies.npz=2
        corpus/gold/craft-copies.npz=0.4 corpus/gold/examples.npz --start ${vars.first_fast}
        --steps ${vars.fast_steps} --batch-words 3000 --learn-rate 1.8e-3 --dropout 0.05
        --arc-weight 0.7 --role-weight 0.3 --keep 0.3 -o ${vars.out}/student.net
    deps:
      - training/code
      - scripts/prune_network.py
      - scripts/train_network.py
      - corpus/gold
      - ${vars.teachers}/labelled
      - ${vars.teachers}/whole
      - ${vars.teachers}/by-minilm
    outputs: ["${vars.out}/accurate.net", "${vars.out}/student.net"]

  - name: finish
    help: Learn the lexicon and the PP model from raw text, and write both pipelines
    script:
      - >-
        python scripts/assemble.py ${vars.out}/student.net training/grammar
        ${vars.data}/ewt/train.conllu --base ${vars.out}/splitter -o ${vars.out}/parser
      - >-
        python -m spacy_supertag em ${vars.data}/text --lines --model ${vars.out}/parser
        --words ${vars.lexicon_words} --jobs ${vars.jobs} -o ${vars.out}/learned --overwrite
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/train ${vars.data}/craft/train
        ${vars.data}/ewt/train.conllu --sentences-per-doc 20 -o corpus/pp/train.spacy
      - >-
        python -m spacy_supertag convert ${vars.data}/masc/dev ${vars.data}/ewt/dev.conllu
        -o corpus/pp/dev.spacy
      - >-
        python -m spacy train configs/attachments.cfg -o ${vars.out}/resolved
        --paths.train corpus/pp/train.spacy --paths.dev corpus/pp/dev.spacy
        --paths.base ${vars.out}/learned --paths.clusters ${vars.out}/paths
        --paths.text ${vars.data}/text --paths.work ${vars.out}/problems
        --initialize.components.pp_resolver.jobs ${vars.jobs}
      - >-
        python scripts/assemble.py ${vars.out}/student.net ${vars.out}/learned/pcfg_parser/model
        ${vars.data}/ewt/train.conllu --base ${vars.out}/resolved/model-last
        --clusters ${vars.out}/paths --dev ${vars.data}/masc/dev ${vars.data}/ewt/dev.conllu
        -o ${vars.out}/fast
      - >-
        python scripts/assemble.py ${vars.out}/accurate.net ${vars.out}/learned/pcfg_parser/model
        ${vars.data}/ewt/train.conllu --base ${vars.out}/resolved/model-last
        --dev ${vars.data}/masc/dev ${vars.data}/ewt/dev.conllu -o ${vars.out}/accurate
      - python scripts/calibrate.py ${vars.data}/masc/dev --model ${vars.out}/fast --fit
      - python scripts/calibrate.py ${vars.data}/masc/dev --model ${vars.out}/accurate --fit
      - python scripts/bundle.py ${vars.out}/fast ${vars.bundles}/en
      - python scripts/bundle.py ${vars.out}/accurate ${vars.bundles}/en_accurate

  - name: train-perceptron
    help: Train the pure dependency parser, which `cluster_parser` takes without its scorer
    script:
      - python -m spacy_supertag convert ${vars.data}/ewt/train.conllu -o corpus/ewt/train.spacy
      - python -m spacy_supertag convert ${vars.data}/ewt/dev.conllu -o corpus/ewt/dev.spacy
      - >-
        python -m spacy train configs/koo.cfg -o training/koo --paths.train corpus/ewt/train.spacy
        --paths.dev corpus/ewt/dev.spacy --paths.clusters training/paths
      - >-
        python scripts/bundle.py training/koo/model-last ${vars.bundles}/en_perceptron
        --only cluster_parser

  - name: label-in-spacys-scheme
    help: Have en_core_web_trf label sentences of all the genres
    script:
      - >-
        python scripts/label_in_spacys_scheme.py --treebanks ${vars.data}/ewt/train.conllu
        ${vars.data}/masc/train ${vars.data}/gum/train.conllu
        --texts ${vars.data}/text ${vars.data}/paragraphs -o corpus/spacy-scheme

  - name: train-schemes
    help: Train the networks that convert an analysis to spaCy's scheme, and a tree to UD
    script:
      - python scripts/train_scheme.py spacy corpus/spacy-scheme -o ${vars.bundles}/en_schemes
      - >-
        python scripts/train_scheme.py ud ${vars.data}/ewt/train.conllu ${vars.data}/gum/train.conllu
        -o ${vars.bundles}/en_schemes

  - name: quick
    help: The same chain with short training, into training/quick, to try a change
    script:
      - >-
        python -m spacy project run models . --force --vars.data ${vars.data}
        --vars.out training/quick --vars.bundles training/quick/models
        --vars.teachers training/quick/teachers --vars.splitter_steps 300
        --vars.first_accurate training/quick/teachers/minilm.net
        --vars.first_fast training/quick/teachers/bilstm.net
        --vars.minilm_steps 200 --vars.student_steps 300 --vars.teacher_steps 100
        --vars.accurate_steps 100 --vars.fast_steps 100
        --vars.scale 0.02 --vars.lexicon_words 50000 --vars.vector_words 10000 --vars.clusters 100

  - name: held-out
    help: A fast pipeline that never read `dialogue` or `legal`, taught by the accurate one
    script:
      - >-
        python scripts/prepare_treebanks.py masc=${vars.data}/masc/train
        craft=${vars.data}/craft/train ewt=${vars.data}/ewt/train.conllu --teacher accurate
        -o corpus/held-out/gold
      - >-
        python scripts/label_text.py accurate configs/labelled.txt ${vars.data}
        --without dialogue,legal --scale 0.4 --fresh -o corpus/held-out/labelled
      - >-
        python scripts/count_vectors.py ${vars.data}/text ${vars.data}/paragraphs
        --without dialogue,legal -o training/held-out/vectors
      - >-
        python scripts/train_network.py corpus/held-out/labelled corpus/held-out/gold/masc.npz=0.8
        corpus/held-out/gold/craft.npz=0.4 corpus/held-out/gold/ewt.npz=0.6
        corpus/held-out/gold/masc-copies.npz=0.2 corpus/held-out/gold/ewt-copies.npz=0.2
        --labels corpus/held-out/gold/labels --encoder bilstm --vectors training/held-out/vectors
        --steps 12000 --learn-rate 2.5e-3 --dropout 0.05 --arc-weight 0.5
        -o training/held-out/student.net
      - >-
        python scripts/assemble.py training/held-out/student.net
        ${vars.bundles}/en/pcfg_parser/model ${vars.data}/ewt/train.conllu --clusters bundled
        -o training/held-out/fast
    deps: [training/code, scripts/prepare_treebanks.py, scripts/label_text.py, scripts/train_network.py]
    outputs: [training/held-out/fast]

  - name: evaluate
    help: Score both bundled pipelines on the test sets, and on MCTB dev
    script:
      - python scripts/score_models.py ${vars.data}
      - python experiments/lexicon_experiment.py ${vars.data}/masc/test ${vars.data}/craft/test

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

  - name: convert
    help: Make the papers' training data
    script:
      - python -m spacy_supertag convert ${vars.data}/masc/train -o corpus/train/masc.spacy
      - python -m spacy_supertag convert ${vars.data}/masc/dev -o corpus/dev/masc.spacy
    deps: [training/code, "${vars.data}/masc/train", "${vars.data}/masc/dev"]
    outputs: [corpus/train, corpus/dev]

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
      - python experiments/hold_out_verbs.py ${vars.data}/masc/train corpus/verbs
      - python -m spacy_supertag convert corpus/verbs/train.mrg -o corpus/verbs/train.spacy
      - >-
        python -m spacy train configs/pure.cfg -o training/verbs/pure
        --paths.train corpus/verbs/train.spacy --paths.dev corpus/dev/masc.spacy
      - >-
        python -m spacy train configs/bundled.cfg -o training/verbs/guided
        --paths.train corpus/verbs/train.spacy --paths.dev corpus/dev/masc.spacy
        --paths.splitter training/splitter --paths.vectors training/text-vectors
        --vars.width 192 --training.max_steps 2500
        --training.eval_frequency 2500 --training.optimizer.learn_rate.total_steps 2500
    deps: [training/code, configs/pure.cfg, configs/bundled.cfg, training/text-vectors]
    outputs: [training/verbs/pure/model-last, training/verbs/guided/model-last]

  - name: em-verbs-tables
    help: Score each way of learning from raw text on the held-out verbs, and on MASC test
    script:
      - >-
        python experiments/em_experiment.py training/verbs/pure/model-last
        ${vars.data}/text/general.txt.xz ${vars.data}/text/fiction.txt.xz
        ${vars.data}/text/biomedical.txt.xz --millions 1 4
        --gold corpus/verbs/test.mrg ${vars.data}/masc/test --verbs corpus/verbs/test.txt
        --supertagger training/verbs/guided/model-last --work training/forests
        --jobs ${vars.jobs} --rounds 3 -o metrics/em-verbs-pure
      - >-
        python experiments/em_experiment.py training/verbs/guided/model-last
        ${vars.data}/text/general.txt.xz ${vars.data}/text/fiction.txt.xz
        ${vars.data}/text/biomedical.txt.xz
        --gold corpus/verbs/test.mrg ${vars.data}/masc/test --verbs corpus/verbs/test.txt
        --work training/forests --jobs ${vars.jobs} --rounds 3 -o metrics/em-verbs-guided

  - name: em-rounds-tables
    help: Score EM round by round, and a self-trained PCFG, on the held-out verbs
    script:
      - >-
        python experiments/em_experiment.py training/verbs/pure/model-last
        ${vars.data}/text/general.txt.xz ${vars.data}/text/fiction.txt.xz --words 1.7e6
        --rounds 1 3 7 11 --weighted-only --treebank corpus/verbs/train.mrg
        --gold corpus/verbs/test.mrg --verbs corpus/verbs/test.txt --work training/forests
        -o metrics/em-rounds

  - name: em-domain-tables
    help: Score each way of learning from the biomedical text on CRAFT test
    script:
      - >-
        python experiments/em_experiment.py training/pure/model-last
        ${vars.data}/text/biomedical.txt.xz --gold ${vars.data}/craft/test
        --work training/forests --jobs ${vars.jobs} --rounds 3 -o metrics/em-domain

  - name: koo-tables
    help: Score the paper's dependency parsers with and without clusters, on EWT and on Czech
    script:
      - >-
        python experiments/dependency_experiment.py ${vars.data}/ewt/train.conllu
        ${vars.data}/ewt/test.conllu --dev ${vars.data}/ewt/dev.conllu --clusters training/paths
        --sizes 1000 2000 4000 8000 -o metrics/koo-english
      - >-
        python experiments/dependency_experiment.py ${vars.data}/czech/train.conllu
        ${vars.data}/czech/test.conllu --crossing --punctuation -o metrics/koo-czech

  - name: coppola-tables
    help: Score the PP paper's models on MASC, CRAFT and the quadruples, and the bundled resolver
    script:
      - >-
        python experiments/pp_experiment.py ${vars.data} --work training/problems --jobs ${vars.jobs}
        -o metrics/coppola
      - >-
        python experiments/pp_seeds_experiment.py ${vars.data} ${vars.data}/text/general.txt.xz
        --work training/problems

  - name: sarkar-tables
    help: Score LTAG self-training and co-training on MASC, with most of its trees hidden
    script:
      - python experiments/ltag_experiment.py ${vars.data}/masc -o metrics/sarkar
      - >-
        python experiments/ltag_experiment.py ${vars.data}/masc --seeds 7287 --systems paper
        --dictionaries honest hard --dev-sentences 400 --skip-whole -o metrics/sarkar-paper

  - name: raw-text-tables
    help: Measure what raw text adds to a project from `init`, with 1,000 sentences of EWT or of MASC
    script:
      - >-
        python experiments/raw_text_experiment.py ${vars.data}/ewt/train.conllu
        ${vars.data}/ewt/dev.conllu ${vars.data}/text/general.txt.xz -o training/raw-text/ewt
      - >-
        python experiments/raw_text_experiment.py ${vars.data}/masc/train ${vars.data}/masc/dev
        ${vars.data}/text/general.txt.xz -o training/raw-text/masc

  - name: own-text-tables
    help: Give the fast model four minutes with the words of the documents that it will then parse
    script:
      - >-
        python experiments/adapt_experiment.py --gold ${vars.data}/pud/test.conllu
        --gold ${vars.data}/masc/test --minutes 4 --jobs ${vars.jobs} -o training/own-text/pud

  - name: domain-tables
    help: Give the held-out pipeline half an hour with each domain, and the fast one four minutes with MCTB
    script:
      - >-
        python experiments/adapt_experiment.py --gold ${vars.data}/mctb/test --gold ${vars.data}/mctb/dev
        --gold ${vars.data}/masc/test --minutes 4 --jobs ${vars.jobs}
        -o training/own-text/mctb
      - >-
        python experiments/adapt_experiment.py ${vars.data}/paragraphs/dialogue.txt.xz
        --gold ${vars.data}/mctb/dev/dialogue.mrg ${vars.data}/mctb/test/dialogue.mrg
        --gold ${vars.data}/masc/test --model training/held-out/fast --jobs ${vars.jobs}
        -o training/held-out/dialogue
      - >-
        python experiments/adapt_experiment.py ${vars.data}/paragraphs/legal.txt.xz
        --gold ${vars.data}/mctb/dev/law.mrg ${vars.data}/mctb/test/law.mrg
        --gold ${vars.data}/masc/test --model training/held-out/fast --jobs ${vars.jobs}
        -o training/held-out/legal

  - name: step-tables
    help: Measure what each step of `adapt` adds, in runs of three minutes
    script:
      - >-
        python experiments/adapt_experiment.py ${vars.data}/paragraphs/legal.txt.xz
        --gold ${vars.data}/mctb/dev/law.mrg --gold ${vars.data}/masc/dev
        --model training/held-out/fast --minutes 3
        --adding vectors clusters lexicon attachments
        -o training/held-out/steps
