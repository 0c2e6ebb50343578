--- !Passed
Pass:            semel-esr
Name:            Reused
DebugLoc:        { File: flux.c, Line: 9, Column: 3 }
Function:        sweep
Args:
  - String:          'Each face''s flux is computed once.'
  - Before:          'fadd=2 fdiv=2 load=2 sqrt=2'
  - After:           'fadd=1 fdiv=1 load=1 sqrt=1 shuffle=1'
  - Parts:           '[{"what":"fdiv(<b>, load)","line":10,"supply":"registers","uses":[[0,0,0],[-1,0,0]],"computed":[0,0,0],"reads":[{"array":"<i>a","at":[[0,0,0],[1,0,0]]}]},{"what":"fadd(load, load)","line":10,"supply":"row buffer","uses":[[0,0,0],[0,-1,0],[-1,0,-1]],"computed":[0,0,0],"reads":[{"array":"a","at":[[0,0,0],[1,1,0]]}]}]'
...
--- !Missed
Pass:            semel-esr
Name:            NeedsReassociation
DebugLoc:        { File: flux.c, Line: 9, Column: 3 }
Function:        _ZN1n4stepIdEEvv
Args:
  - String:          'regrouping the sum would change its rounding'
  - Advice:          'compile with -fassociative-math'
...
--- !Missed
Pass:            semel-esr
Name:            NothingRepeats
DebugLoc:        { File: flux.c, Line: 18, Column: 3 }
Function:        main
Args:
  - String:          'no value is needed twice'
...
--- !Missed
Pass:            semel-esr
Name:            NothingRepeats
DebugLoc:        { File: flux.c, Line: 18, Column: 3 }
Function:        main
Args:
  - String:          'no value is needed twice'
...
--- !Passed
Pass:            semel-gvn
Name:            Removed
DebugLoc:        { File: flux.c, Line: 22, Column: 9 }
Function:        '<img src=x>'
Args:
  - String:          'removed 2 <u>loads'
  - Count:           '2'
...
--- !Passed
Pass:            loop-vectorize
Name:            Vectorized
DebugLoc:        { File: flux.c, Line: 9, Column: 3 }
Function:        sweep
Args:
  - String:          'vectorized loop (vectorization width: '
  - VectorizationFactor: '4'
  - String:          ')'
...
