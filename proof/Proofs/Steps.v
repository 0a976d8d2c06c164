(** A step by each rule of Spec/Reduction.v. A relation without steps would be strongly normalising for nothing. *)

From Rclc Require Export Spec.Reduction.

Lemma contraction_step M N : substitution_free M → somewhere contraction M N → step M N.
Proof. exists M, N. repeat split; auto; apply rst_refl. Qed.

Ltac conditions := solve [cbv; repeat constructor; cbv; intuition discriminate].

(** Finds a place in the term where [rule] applies and its conditions hold. *)
Ltac use rule :=
  first [ apply here, rule; conditions
        | apply in_abs; use rule | apply in_function; use rule | apply in_argument; use rule
        | apply in_era; use rule | apply in_dup; use rule | apply in_sub; use rule ].

Ltac evaluate rule := eapply rt_trans; [apply rt_step; use rule | simpl].

Local Ltac contract rule := apply contraction_step; [easy | use rule].

Section Examples.
  Local Open Scope positive_scope.
  Let u := 1. Let u1 := 2. Let u2 := 3.
  Let v := 4. Let v1 := 5. Let v2 := 6.
  Let x := 7. Let y := 8. Let z := 9. Let w := 10.
  Local Notation "M · N" := (App M N) (at level 40, left associativity).
  Local Notation "x ⊙ M" := (Era x M) (at level 60, right associativity).

  (** * The trace of (λx. x <y,z> y z) (u ⊙ v) in docs/calculus.md *)

  Example by_β :
    step (Abs x (Dup x y z (Var y · Var z)) · (u ⊙ Var v)) (Dup u u1 u2 (Dup v v1 v2 ((u1 ⊙ Var v1) · (u2 ⊙ Var v2)))).
  Proof.
    apply contraction_step, here, rule_β; [easy | split; [|easy]].
    evaluate (sub_dup y z (Var y · Var z) (u ⊙ Var v) x (Pos.add 1) (Pos.add 2) (u1 ⊙ Var v1) (u2 ⊙ Var v2)).
    evaluate sub_function. evaluate sub_var. evaluate sub_argument. evaluate sub_var. apply rt_refl.
  Qed.

  Example by_ω2 :
    step (Dup u u1 u2 (Dup v v1 v2 ((u1 ⊙ Var v1) · (u2 ⊙ Var v2))))
         (Dup u u1 u2 (Dup v v1 v2 (u1 ⊙ Var v1 · (u2 ⊙ Var v2)))).
  Proof. contract rule_ω2. Qed.

  (** This redex is one only modulo ≡. *)
  Example by_γω2 :
    step (Dup u u1 u2 (Dup v v1 v2 (u1 ⊙ Var v1 · (u2 ⊙ Var v2)))) (Dup v v1 v2 (Var v1 · (u ⊙ Var v2))).
  Proof.
    do 2 eexists. split; [apply rst_step; use axiom_ε4 | split; [easy | split; [|apply rst_refl]]]. use rule_γω2.
  Qed.

  Example by_ω3 : step (Dup v v1 v2 (Var v1 · (u ⊙ Var v2))) (Dup v v1 v2 (u ⊙ Var v1 · Var v2)).
  Proof. contract rule_ω3. Qed.

  Example by_γω1 : step (Dup v v1 v2 (u ⊙ Var v1 · Var v2)) (u ⊙ Dup v v1 v2 (Var v1 · Var v2)).
  Proof. contract rule_γω1. Qed.

  (** * The other rules *)

  Example by_γ1 : step (Dup x y z (Abs w (Var y · Var w · Var z))) (Abs w (Dup x y z (Var y · Var w · Var z))).
  Proof. contract rule_γ1. Qed.

  Example by_γ2 : step (Dup x y z (Var y · Var z · Var w)) (Dup x y z (Var y · Var z) · Var w).
  Proof. contract rule_γ2. Qed.

  Example by_γ3 : step (Dup x y z (Var w · (Var y · Var z))) (Var w · Dup x y z (Var y · Var z)).
  Proof. contract rule_γ3. Qed.

  Example by_ω1 : step (Abs x (y ⊙ Var x)) (y ⊙ Abs x (Var x)).
  Proof. contract rule_ω1. Qed.

  (** The binder would capture u, so it is renamed first. *)
  Example by_the_other_substitutions :
    evaluates (Sub (Abs u (Dup u y z (y ⊙ x ⊙ Var z))) (Var u · Var v) x) (Abs w (Dup w y z (y ⊙ u ⊙ v ⊙ Var z))).
  Proof.
    split; [|easy]. eapply rt_trans.
    { apply rt_step, in_sub, here, (sub_alpha _ (Abs w (Dup w y z (y ⊙ x ⊙ Var z)))). cbv. intuition discriminate. }
    evaluate sub_abs. evaluate sub_other_dup. evaluate sub_other_era. evaluate sub_era. apply rt_refl.
  Qed.
End Examples.
