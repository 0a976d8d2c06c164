(** The printed (→E) types (λz. (λx. x ⊙ y) (z <u,v> u v)) (λz. z <u,v> u v), which reduces for ever. *)

From Rclc Require Import Proofs.Steps Proofs.Beta Checker.Correct.

Local Open Scope positive_scope.
Local Notation x := 1.
Local Notation y := 2.
Local Notation z := 3.
Local Notation u := 4.
Local Notation v := 5.

Definition self_application := Dup z u v (App (Var u) (Var v)).
Definition discard := Abs x (Era x (Var y)).
Definition δ := Abs z self_application.
Definition counterexample := App (Abs z (App discard self_application)) δ.

(** What one β-step makes of it: (λx. x ⊙ y) Ω. *)
Definition reduct := App discard (App δ δ).

(** * It has a type *)

Module Typing.
  Import Written.
  Local Notation σ := 1.

  Definition self_application := Dup z u v (App (Var u) (Var v)).
  Definition query := App (Abs z (App (Abs x (Era x (Var y))) self_application)) (Abs z self_application).

  (** z : (σ → σ) ∩ σ ⊢ z <u,v> u v : σ *)
  Definition body := line cont σ [line arrow_e σ [line ax 2 []; line ax σ []]].

  Definition derivation := {|
    shapes := [(σ, atom); (2, arrow [σ] σ); (3, arrow [] σ); (4, arrow [2; σ] σ)];
    lemmas := [];
    conclusion :=
      line arrow_e σ [
        line arrow_i 3 [line arrow_e σ [line arrow_i 3 [line (thin []) σ [line ax σ []]]; body]];
        line arrow_i 4 [body]];
  |}.
End Typing.

Lemma counterexample_typeable : typeable Published counterexample.
Proof. now apply (certified Published Typing.derivation [] Typing.query). Qed.

(** * Its projection reduces for ever *)

Lemma counterexample_projection : ¬ SN beta (projection counterexample).
Proof.
  intros [H]. apply (SN_no_loop beta (projection reduct)).
  - apply beta_argument, beta_redex.
  - apply H, beta_redex.
Qed.

(** * So does the term itself *)

Lemma self_application_evaluates : clos_refl_trans _ (somewhere substitution) (Sub self_application δ z) (App δ δ).
Proof.
  assert (closed : ∀ R, renamed R δ δ) by (cbv; intuition discriminate).
  evaluate (sub_dup u v (App (Var u) (Var v)) δ z id id δ δ (closed _) (closed _)).
  evaluate sub_function. evaluate sub_var. evaluate sub_argument. evaluate sub_var. apply rt_refl.
Qed.

Lemma counterexample_reduction : ¬ SN step counterexample.
Proof.
  intros [H]. apply (SN_no_loop step reduct).
  - apply contraction_step, in_argument, here, rule_β; [easy | split; [apply self_application_evaluates | easy]].
  - apply H, contraction_step, here, rule_β; [easy | split; [|easy]].
    evaluate sub_argument. unfold reduct. induction self_application_evaluates; eauto using clos_refl_trans, in_argument.
Qed.
