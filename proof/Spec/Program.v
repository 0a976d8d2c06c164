(** Terms as they are written, with definitions and numerals, and the λ®-terms that they stand for. *)

From Coq Require Export NArith.
From Rclc Require Export Spec.Terms.

(** The embedding of the Church numeral [n]. For 3 it is λf x. f <g,f> g (f <g,f> g (f x)). *)
Definition church (n : nat) : term :=
  let (f, g) := (1, 2)%positive in
  let x := 3%positive in
  match n with
  | 0 => Abs f (Era f (Abs x (Var x)))
  | S n => Abs f (Abs x (Nat.iter n (λ M, Dup f g f (App (Var g) M)) (App (Var f) (Var x))))
  end.

Module Written.
  Inductive source :=
  | Var (x : var)
  | Abs (x : var) (M : source)
  | App (M N : source)
  | Era (x : var) (M : source)
  | Dup (x y z : var) (M : source)
  | Sub (M N : source) (x : var)
  | Def (d : positive)
  | Num (n : N).
End Written.
Notation source := Written.source.

Fixpoint unfold (body : positive → term) (M : source) : term :=
  match M with
  | Written.Var x => Var x
  | Written.Abs x M => Abs x (unfold body M)
  | Written.App M N => App (unfold body M) (unfold body N)
  | Written.Era x M => Era x (unfold body M)
  | Written.Dup x y z M => Dup x y z (unfold body M)
  | Written.Sub M N x => Sub (unfold body M) (unfold body N) x
  | Written.Def d => body d
  | Written.Num n => church (N.to_nat n)
  end.

(** Each definition may mention those before it. *)
Definition define (body : positive → term) (definition : positive * source) : positive → term :=
  let (d, M) := definition in update body d (unfold body M).

(** [query], with all definitions and numerals written out. A name without a definition is a free variable. *)
Definition expand (definitions : list (positive * source)) (query : source) : term :=
  unfold (fold_left define definitions Var) query.
