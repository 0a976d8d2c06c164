(** λ®-reduction: the three tables of docs/calculus.md.

    The paper rewrites well-formed terms, and takes bound variables to differ from each other and from the free ones.
    Here a rule spells out what it needs of that, in the conditions marked [given]. They hold of every well-formed
    term whose bound variables are named apart, and α-conversion is part of each step. *)

From Coq Require Export Relation_Operators.
From Rclc Require Export Spec.Terms.

Notation given P := P (only parsing).

(** None of [xs] is among [ys]. *)
Definition apart (xs ys : list var) : Prop := Forall (λ x, ¬ In x ys) xs.

(** * Renaming *)

(** [R] under a binder that is named [x] on the left and [x'] on the right. *)
Definition bind (R : var → var → Prop) (x x' : var) : var → var → Prop :=
  λ y y', y = x ∧ y' = x' ∨ y ≠ x ∧ y' ≠ x' ∧ R y y'.

(** Two terms are the same but for names, and [R] pairs their free variables. So [renamed eq] is α-conversion. *)
Fixpoint renamed (R : var → var → Prop) (M M' : term) : Prop :=
  match M, M' with
  | Var x, Var x' => R x x'
  | Abs x M, Abs x' M' => renamed (bind R x x') M M'
  | App M N, App M' N' => renamed R M M' ∧ renamed R N N'
  | Era x M, Era x' M' => R x x' ∧ renamed R M M'
  | Dup x y z M, Dup x' y' z' M' => R x x' ∧ renamed (bind (bind R y y') z z') M M'
  | Sub M N x, Sub M' N' x' => renamed (bind R x x') M M' ∧ renamed R N N'
  | _, _ => False
  end.

(** A rule, used at one place in a term. *)
Inductive somewhere (rule : term → term → Prop) : term → term → Prop :=
| here M M' : rule M M' → somewhere rule M M'
| in_abs x M M' : somewhere rule M M' → somewhere rule (Abs x M) (Abs x M')
| in_function M M' N : somewhere rule M M' → somewhere rule (App M N) (App M' N)
| in_argument M N N' : somewhere rule N N' → somewhere rule (App M N) (App M N')
| in_era x M M' : somewhere rule M M' → somewhere rule (Era x M) (Era x M')
| in_dup x y z M M' : somewhere rule M M' → somewhere rule (Dup x y z M) (Dup x y z M')
| in_sub M M' N x : somewhere rule M M' → somewhere rule (Sub M N x) (Sub M' N x)
| in_substituted M N N' x : somewhere rule N N' → somewhere rule (Sub M N x) (Sub M N' x).

(** * Substitution *)

(** X ⊙ M *)
Definition erase_all (xs : list var) (M : term) : term := fold_right Era M xs.

(** X <Y,Z> M, where [left] and [right] name the copies. *)
Definition duplicate_all (xs : list var) (left right : var → var) (M : term) : term :=
  fold_right (λ x, Dup x (left x) (right x)) M xs.

Inductive substitution : term → term → Prop :=
| sub_alpha M M' :
    renamed eq M M' →
    substitution M M'
| sub_var x N :
    substitution (Sub (Var x) N x) N
| sub_abs y M N x :
    given (apart [y] (x :: free N)) →
    substitution (Sub (Abs y M) N x) (Abs y (Sub M N x))
| sub_function M P N x :
    In x (free M) → given (apart [x] (free P)) →
    substitution (Sub (App M P) N x) (App (Sub M N x) P)
| sub_argument M P N x :
    In x (free P) → given (apart [x] (free M)) →
    substitution (Sub (App M P) N x) (App M (Sub P N x))
| sub_other_era y M N x :
    y ≠ x →
    substitution (Sub (Era y M) N x) (Era y (Sub M N x))
| sub_era M N x :
    given (apart [x] (free M)) →
    substitution (Sub (Era x M) N x) (erase_all (free N) M)
| sub_other_dup y y1 y2 M N x :
    y ≠ x → given (apart [y1; y2] (x :: free N)) →
    substitution (Sub (Dup y y1 y2 M) N x) (Dup y y1 y2 (Sub M N x))
| sub_dup x1 x2 M N x left right N1 N2 :
    (* N1 and N2 are N with fresh names for its free variables. *)
    renamed (λ y y', y' = left y) N N1 → renamed (λ y y', y' = right y) N N2 →
    let copies := flat_map (λ y, [left y; right y]) (free N) in
    NoDup copies → apart copies (x2 :: free M ++ free N) →
    given (apart [x] (without x1 (without x2 (free M)))) →
    substitution (Sub (Dup x x1 x2 M) N x) (duplicate_all (free N) left right (Sub (Sub M N1 x1) N2 x2)).

Fixpoint substitution_free (M : term) : Prop :=
  match M with
  | Var _ => True
  | Abs _ M | Era _ M | Dup _ _ _ M => substitution_free M
  | App M N => substitution_free M ∧ substitution_free N
  | Sub _ _ _ => False
  end.

(** [M'] is [M] with every substitution operator evaluated. *)
Definition evaluates (M M' : term) : Prop :=
  clos_refl_trans _ (somewhere substitution) M M' ∧ substitution_free M'.

(** * Reduction *)

Inductive contraction : term → term → Prop :=
| rule_β x M N P :
    evaluates (Sub M N x) P →
    contraction (App (Abs x M) N) P
| rule_γ1 x y z w M :
    given (apart [w] [x; y; z]) →
    contraction (Dup x y z (Abs w M)) (Abs w (Dup x y z M))
| rule_γ2 x y z M N :
    apart [y; z] (free N) →
    contraction (Dup x y z (App M N)) (App (Dup x y z M) N)
| rule_γ3 x y z M N :
    apart [y; z] (free M) →
    contraction (Dup x y z (App M N)) (App M (Dup x y z N))
| rule_ω1 x y M :
    y ≠ x →
    contraction (Abs x (Era y M)) (Era y (Abs x M))
| rule_ω2 x M N :
    contraction (App (Era x M) N) (Era x (App M N))
| rule_ω3 x M N :
    contraction (App M (Era x N)) (Era x (App M N))
| rule_γω1 x y z w M :
    apart [w] [y; z] →
    contraction (Dup x y z (Era w M)) (Era w (Dup x y z M))
| rule_γω2 x y z M M' :
    renamed (λ v v', v' = update id z x v) M M' → given (apart [y] (free M)) →
    contraction (Dup x y z (Era y M)) M'.

Inductive axiom : term → term → Prop :=
| axiom_α M M' :
    renamed eq M M' →
    axiom M M'
| axiom_ε1 x y M :
    axiom (Era x (Era y M)) (Era y (Era x M))
| axiom_ε2 x y z M :
    axiom (Dup x y z M) (Dup x z y M)
| axiom_ε3 x y z u v M :
    axiom (Dup x y z (Dup y u v M)) (Dup x y u (Dup y z v M))
| axiom_ε4 x a b y c d M :
    apart [x] [c; d] → apart [y] [a; b] → given (apart [a; b] [c; d]) →
    axiom (Dup x a b (Dup y c d M)) (Dup y c d (Dup x a b M)).

(** ≡ *)
Definition equivalent : term → term → Prop := clos_refl_sym_trans _ (somewhere axiom).

(** One step by any of the nine rules, anywhere, modulo ≡. The substitution operator has priority over them. *)
Definition step (M N : term) : Prop :=
  ∃ M' N', equivalent M M' ∧ substitution_free M' ∧ somewhere contraction M' N' ∧ equivalent N' N.

(** What a certificate says: every β-reduction of the projection ends, and so does every λ®-reduction. *)
Definition terminating (M : term) : Prop :=
  SN beta (projection M) ∧ SN step M ∧ ∀ M', evaluates M M' → SN step M'.
