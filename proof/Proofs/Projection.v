(** The projection depends only on the free variables, and commutes with substitution. *)

From Rclc Require Export Spec.Terms Proofs.Beta.

(** Decides each comparison of two variables that an [update] makes. *)
Ltac compare_variables :=
  unfold update in *;
  repeat match goal with
  | |- context [(?x =? ?y)%positive] => destruct (Pos.eqb_spec x y); try congruence
  | _ : context [(?x =? ?y)%positive] |- _ => destruct (Pos.eqb_spec x y); try congruence
  end.

Lemma in_without x y xs : In y (without x xs) ↔ In y xs ∧ y ≠ x.
Proof. unfold without. now rewrite filter_In, Bool.negb_true_iff, Pos.eqb_neq. Qed.

Lemma project_free M : ∀ ρ ρ', (∀ x, In x (free M) → ρ x = ρ' x) → project ρ M = project ρ' M.
Proof.
  induction M; simpl; intros ρ ρ' E; auto.
  - f_equal. apply IHM. intros v ?. compare_variables. now rewrite E by now apply in_without.
  - f_equal; auto with datatypes.
  - apply IHM. intros v ?. compare_variables; apply E; rewrite ?in_without; auto.
  - apply IHM1. intros v ?. compare_variables; auto with datatypes.
    apply E. rewrite in_app_iff, in_without. auto.
Qed.

Lemma substitute_project M :
  ∀ s ρ ρ', (∀ x, substitute s (ρ x) = ρ' x) → substitute s (project ρ M) = project ρ' M.
Proof.
  induction M; simpl; intros s ρ ρ' E; auto.
  - f_equal. apply IHM. intros v. compare_variables; auto. now rewrite substitute_shift, E.
  - f_equal; auto.
  - apply IHM. intros v. compare_variables; auto.
  - apply IHM1. intros v. compare_variables; auto.
Qed.

Lemma shift_project M ρ : shift (project ρ M) = project (λ x, shift (ρ x)) M.
Proof.
  unfold shift. rewrite (rename_as_substitute _ S (λ i, Index (S i))) by reflexivity.
  apply substitute_project. intros x. symmetry. now apply rename_as_substitute.
Qed.

(** What a β-step makes of the projection of λx. M. *)
Lemma instantiate_project M ρ x u :
  instantiate (project (update (λ y, shift (ρ y)) x (Index 0)) M) u = project (update ρ x u) M.
Proof. apply substitute_project. intros y. compare_variables; [reflexivity | apply instantiate_shift]. Qed.
