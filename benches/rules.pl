% The part of `fun` that benches/speed.rs needs, by value, as one would write it by hand.
%   swipl -O rules.pl small K    2K choose K by small steps and substitution
%   swipl -O rules.pl big K      the same by big steps and closures
:- initialization(main, main).

main([Mode, Text]) :-
    atom_number(Text, K),
    N is 2 * K,
    choose(Choose),
    result(Mode, ap(ap(Choose, int(N)), int(K)), int(Result)),
    writeln(Result).

choose(fix(fn(c, fn(n, fn(k, Body))))) :-
    Above = ap(id(c), prim(-, id(n), int(1))),
    Sum = prim(+, ap(Above, prim(-, id(k), int(1))), ap(Above, id(k))),
    Body = ite(prim(=, id(k), int(0)), int(1), ite(prim(=, id(k), id(n)), int(1), Sum)).

result(small, Term, Value) :- reduces(Term, Value).
result(big, Term, Value) :- evaluates(Term, [], Value).

apply_prim(+, I, J, int(K)) :- K is I + J.
apply_prim(-, I, J, int(K)) :- K is I - J.
apply_prim(=, I, J, Truth) :- ( I =:= J -> Truth = yes ; Truth = no ).

finished(int(_)).
finished(fn(_, _)).
finished(yes).
finished(no).

reduces(Term, Value) :- ( finished(Term) -> Value = Term ; next(Term, Next), reduces(Next, Value) ).

next(prim(Op, L, R), Next) :-
    (   L = int(I)
    ->  ( R = int(J) -> apply_prim(Op, I, J, Next) ; next(R, R1), Next = prim(Op, L, R1) )
    ;   next(L, L1), Next = prim(Op, L1, R)
    ).
next(ite(Test, Then, Else), Next) :-
    ( Test == yes -> Next = Then ; Test == no -> Next = Else ; next(Test, Test1), Next = ite(Test1, Then, Else) ).
next(ap(F, A), Next) :-
    (   F = fn(X, Body)
    ->  ( finished(A) -> replace(Body, X, A, Next) ; next(A, A1), Next = ap(F, A1) )
    ;   next(F, F1), Next = ap(F1, A)
    ).
next(fix(fn(X, Body)), Next) :- replace(Body, X, fix(fn(X, Body)), Next).

% Only closed terms are put in, so nothing can be captured.
replace(int(I), _, _, int(I)).
replace(id(Y), X, New, Out) :- ( Y == X -> Out = New ; Out = id(Y) ).
replace(fn(Y, B), X, New, fn(Y, B1)) :- ( Y == X -> B1 = B ; replace(B, X, New, B1) ).
replace(fix(F), X, New, fix(F1)) :- replace(F, X, New, F1).
replace(ap(F, A), X, New, ap(F1, A1)) :- replace(F, X, New, F1), replace(A, X, New, A1).
replace(prim(Op, L, R), X, New, prim(Op, L1, R1)) :- replace(L, X, New, L1), replace(R, X, New, R1).
replace(ite(C, T, E), X, New, ite(C1, T1, E1)) :-
    replace(C, X, New, C1), replace(T, X, New, T1), replace(E, X, New, E1).

evaluates(int(I), _, int(I)).
evaluates(id(X), Env, Value) :- memberchk(X = Value, Env).
evaluates(fn(X, Body), Env, closure(X, Body, Env)).
evaluates(fix(fn(F, fn(X, Body))), Env, Closure) :- Closure = closure(X, Body, [F = Closure | Env]).
evaluates(prim(Op, L, R), Env, Value) :-
    evaluates(L, Env, int(I)), evaluates(R, Env, int(J)), apply_prim(Op, I, J, Value).
evaluates(ite(Test, Then, Else), Env, Value) :-
    evaluates(Test, Env, Truth), ( Truth == yes -> evaluates(Then, Env, Value) ; evaluates(Else, Env, Value) ).
evaluates(ap(F, A), Env, Value) :-
    evaluates(F, Env, closure(X, Body, Saved)), evaluates(A, Env, Argument), evaluates(Body, [X = Argument | Saved], Value).
