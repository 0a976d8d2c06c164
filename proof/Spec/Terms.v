(** λ®-terms and their projection, as in docs/calculus.md. *)

From Coq Require Export PArith List.
From Rclc Require Export Spec.Lambda.
Export ListNotations.

Definition var := positive.
Bind Scope positive_scope with var.

Inductive term :=
| Var (x : var)                 (* x *)
| Abs (x : var) (M : term)      (* λx. M *)
| App (M N : term)              (* M N *)
| Era (x : var) (M : term)      (* x ⊙ M *)
| Dup (x y z : var) (M : term)  (* x <y,z> M *)
| Sub (M N : term) (x : var).   (* M[N/x] *)

Definition without (x : var) : list var → list var := filter (λ y, negb (y =? x)%positive).

(** The paper's list of free variables, Fv[M]. *)
Fixpoint free (M : term) : list var :=
  match M with
  | Var x => [x]
  | Abs x M => without x (free M)
  | App M N => free M ++ free N
  | Era x M => x :: free M
  | Dup x y z M => x :: without y (without z (free M))
  | Sub M N x => without x (free M) ++ free N
  end.

(** Unlike in the paper, the N of M[N/x] may hold a substitution. *)
Fixpoint well_formed (M : term) : Prop :=
  match M with
  | Var _ => True
  | Abs x M => well_formed M ∧ In x (free M)
  | App M N => well_formed M ∧ well_formed N ∧ ∀ v, In v (free M) → ¬ In v (free N)
  | Era x M => well_formed M ∧ ¬ In x (free M)
  | Dup x y z M => well_formed M ∧ y ≠ z ∧ In y (free M) ∧ In z (free M) ∧ ¬ In x (without y (without z (free M)))
  | Sub M N x => well_formed M ∧ well_formed N ∧ In x (free M) ∧ ∀ v, In v (without x (free M)) → ¬ In v (free N)
  end.

(** The function [f], but with [a] at [x]. *)
Definition update {A} (f : positive → A) (x : positive) (a : A) : positive → A :=
  λ y, if (y =? x)%positive then a else f y.

(** The projection of [M], in which each free variable [x] stands for [ρ x]. *)
Fixpoint project (ρ : var → plain) (M : term) : plain :=
  match M with
  | Var x => ρ x
  | Abs x M => Lam (project (update (λ y, shift (ρ y)) x (Index 0)) M)
  | App M N => Apply (project ρ M) (project ρ N)
  | Era _ M => project ρ M
  | Dup x y z M => project (update (update ρ y (ρ x)) z (ρ x)) M
  | Sub M N x => project (update ρ x (project ρ N)) M
  end.

(** The projection of [M], in which each free variable stands for itself. *)
Definition projection (M : term) : plain := project (λ x, Index (Pos.to_nat x)) M.
