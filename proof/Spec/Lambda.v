(** Plain λ-terms, β-reduction and strong normalisation. *)

From Coq Require Export Utf8.

(** A variable is a de Bruijn index, so terms that differ only in the names of bound variables are equal. *)
Inductive plain := Index (i : nat) | Lam (t : plain) | Apply (t u : plain).

(** The sequence [first, rest 0, rest 1, …] *)
Definition prepend {A} (first : A) (rest : nat → A) (i : nat) : A :=
  match i with 0 => first | S i => rest i end.

Fixpoint rename (f : nat → nat) (t : plain) : plain :=
  match t with
  | Index i => Index (f i)
  | Lam t => Lam (rename (prepend 0 (λ i, S (f i))) t)
  | Apply t u => Apply (rename f t) (rename f u)
  end.

(** [t], moved under one more binder. *)
Definition shift (t : plain) : plain := rename S t.

(** [t] with [s i] for each free variable [i]. *)
Fixpoint substitute (s : nat → plain) (t : plain) : plain :=
  match t with
  | Index i => s i
  | Lam t => Lam (substitute (prepend (Index 0) (λ i, shift (s i))) t)
  | Apply t u => Apply (substitute s t) (substitute s u)
  end.

(** The body [t] of an abstraction, with [u] for its variable. *)
Definition instantiate (t u : plain) : plain := substitute (prepend u Index) t.

(** One β-step, anywhere in a term. *)
Inductive beta : plain → plain → Prop :=
| beta_redex t u : beta (Apply (Lam t) u) (instantiate t u)
| beta_body t t' : beta t t' → beta (Lam t) (Lam t')
| beta_function t t' u : beta t t' → beta (Apply t u) (Apply t' u)
| beta_argument t u u' : beta u u' → beta (Apply t u) (Apply t u').

(** [a] is strongly normalising: every sequence of steps from it ends. *)
Inductive SN {A} (step : A → A → Prop) (a : A) : Prop :=
| SN_intro : (∀ b, step a b → SN step b) → SN step a.
