(** If the projection of a term is strongly normalising, so is the term.

    A β-step of λ® is one β-step of the projection. The other eight rules keep the projection and lower a weight.
    The equivalence keeps both, and evaluating a substitution keeps the projection. *)

From Coq Require Import Lia Wf_nat.
From Rclc Require Export Spec.Reduction Proofs.Projection.

Fixpoint weight (M : term) : nat :=
  match M with
  | Var _ => 1
  | Abs _ M => 2 * weight M + 1
  | App M N | Sub M N _ => 2 * weight M + 2 * weight N + 1
  | Era _ M => weight M + 1
  | Dup _ _ _ M => 2 * weight M
  end.

Definition same_projection (M N : term) : Prop := ∀ ρ, project ρ M = project ρ N.

(** Turns each [apart] of a literal list into its single conditions. *)
Ltac spell_out :=
  unfold apart in *;
  repeat match goal with
  | H : Forall _ (_ :: _) |- _ => apply Forall_cons_iff in H as [? H]
  | H : Forall _ [] |- _ => clear H
  | H : ¬ In _ (_ :: _) |- _ => apply not_in_cons in H as [? H]
  end.

(** Proves that two projections of one term are equal, variable by variable. *)
Ltac pointwise := apply project_free; intros ? ?; compare_variables.

(** * Renaming *)

Lemma renamed_weight M : ∀ R M', renamed R M M' → weight M = weight M'.
Proof.
  induction M; intros R []; cbn [renamed weight]; try tauto; intuition idtac;
    repeat match goal with IH : ∀ R M', _ → _, H : renamed _ _ _ |- _ => apply IH in H end; lia.
Qed.

Lemma renamed_project M : ∀ R M' ρ ρ', renamed R M M' →
  (∀ x x', In x (free M) → R x x' → ρ x = ρ' x') → project ρ M = project ρ' M'.
Proof.
  induction M; intros R [] ρ ρ'; simpl; try tauto; auto.
  - intros H E. f_equal. apply (IHM _ _ _ _ H). intros v v' ? [[]|(? & ? & ?)]; compare_variables.
    f_equal. apply E; auto. now apply in_without.
  - intros [] E. f_equal; eauto with datatypes.
  - intros [] E. eauto.
  - intros [? H] E. apply (IHM _ _ _ _ H).
    intros v v' ? [[]|(? & ? & [[]|(? & ? & ?)])]; compare_variables; apply E; rewrite ?in_without; auto.
  - intros [H ?] E. apply (IHM1 _ _ _ _ H). intros v v' ? [[]|(? & ? & ?)]; compare_variables.
    + eauto with datatypes.
    + apply E; auto. rewrite in_app_iff, in_without. auto.
Qed.

Lemma alpha_projection M M' : renamed eq M M' → same_projection M M'.
Proof. intros H ρ. apply (renamed_project _ _ _ _ _ H). congruence. Qed.

Lemma somewhere_projection (rule : term → term → Prop) :
  (∀ M N, rule M N → same_projection M N) → ∀ M N, somewhere rule M N → same_projection M N.
Proof.
  intros kept. induction 1 as [M N H| | | | | | |]; [now apply kept | ..];
    intros ρ; simpl; now rewrite IHsomewhere.
Qed.

(** * Substitution *)

Lemma project_erase_all xs M ρ : project ρ (erase_all xs M) = project ρ M.
Proof. now induction xs. Qed.

Lemma project_duplicate_all left right M xs : let copies := flat_map (λ y, [left y; right y]) xs in
  NoDup copies → (∀ y, In y copies → ¬ In y xs) → ∀ ρ, ∃ ρ',
  project ρ (duplicate_all xs left right M) = project ρ' M ∧
  (∀ x, In x xs → ρ' (left x) = ρ x ∧ ρ' (right x) = ρ x) ∧ (∀ x, ¬ In x copies → ρ' x = ρ x).
Proof.
  induction xs as [|x xs IH]; simpl; intros distinct fresh ρ; [now exists ρ|].
  apply NoDup_cons_iff in distinct as [[_ ?]%not_in_cons [? distinct]%NoDup_cons_iff].
  destruct (IH distinct) with (ρ := update (update ρ (left x) (ρ x)) (right x) (ρ x)) as (ρ' & E & copied & kept).
  { intros y ? ?. apply (fresh y); auto. }
  exists ρ'. split; [exact E | split].
  - intros y [<-|member].
    + rewrite !kept by assumption. split; compare_variables.
    + destruct (copied y member) as [-> ->]. compare_variables; auto; destruct (fresh y); auto.
  - intros y ?. rewrite kept by tauto. compare_variables; intuition congruence.
Qed.

Lemma substitution_projection M M' : substitution M M' → same_projection M M'.
Proof.
  destruct 1 as [| | | | | | | |x1 x2 M N x left right N1 N2 H1 H2 copies distinct fresh linear];
    [now apply alpha_projection | ..]; intros ρ; simpl; rewrite ?project_erase_all; spell_out.
  - compare_variables.
  - f_equal. pointwise. rewrite shift_project. pointwise.
  - f_equal. pointwise.
  - f_equal. pointwise.
  - reflexivity.
  - pointwise.
  - pointwise. pointwise.
  - rewrite Forall_forall in fresh. simpl in fresh. setoid_rewrite in_app_iff in fresh.
    destruct (project_duplicate_all left right (Sub (Sub M N1 x1) N2 x2) (free N) distinct) with (ρ := ρ)
      as (ρ' & -> & copied & kept); [intros y ?%fresh; tauto|].
    simpl. rewrite <- (renamed_project _ _ _ ρ _ H1), <- (renamed_project _ _ _ ρ _ H2).
    + rewrite !in_without in *. apply project_free. intros y ?. compare_variables; [subst; tauto|].
      symmetry. apply kept. intros ?%fresh. tauto.
    + intros y ? ? ->. symmetry. now apply copied.
    + intros y ? ? ->. compare_variables; [|symmetry; now apply copied].
      destruct (fresh (left y)); auto. apply in_flat_map. exists y. simpl. auto.
Qed.

Lemma evaluates_projection M M' : evaluates M M' → same_projection M M'.
Proof.
  intros [H _]. induction H; [now apply (somewhere_projection _ substitution_projection) | easy | ].
  intros ρ. now rewrite IHclos_refl_trans1.
Qed.

(** * The equivalence *)

Lemma axiom_projection M M' : axiom M M' → same_projection M M'.
Proof. destruct 1; [now apply alpha_projection | ..]; intros ρ; simpl; spell_out; now pointwise. Qed.

Lemma axiom_weight M M' : somewhere axiom M M' → weight M = weight M'.
Proof. induction 1 as [? ? []| | | | | | |]; cbn [weight]; eauto using renamed_weight. Qed.

Lemma equivalent_invariants M M' : equivalent M M' → projection M = projection M' ∧ weight M = weight M'.
Proof.
  induction 1; try (intuition congruence).
  split; [now apply (somewhere_projection _ axiom_projection) | now apply axiom_weight].
Qed.

(** * The nine rules *)

Definition descends (M M' : term) : Prop :=
  (∀ ρ, beta (project ρ M) (project ρ M')) ∨ same_projection M M' ∧ weight M' < weight M.

Lemma contraction_descends M M' : contraction M M' → descends M M'.
Proof.
  destruct 1 as [x M N P H| | | | | | | |x y z M M' H].
  { left. intros ρ. rewrite <- (evaluates_projection _ _ H). simpl.
    rewrite <- (instantiate_project M ρ). constructor. }
  all: right; split; [intros ρ; simpl; spell_out; try reflexivity | cbn [weight]; try lia].
  - f_equal. pointwise.
  - f_equal. pointwise.
  - f_equal. pointwise.
  - apply (renamed_project _ _ _ _ _ H). intros v ? ? ->. unfold id. compare_variables.
  - rewrite (renamed_weight _ _ _ H). lia.
Qed.

Lemma somewhere_descends M M' : somewhere contraction M M' → substitution_free M → descends M M'.
Proof.
  induction 1; simpl; intros plain; [now apply contraction_descends | ..]; try contradiction;
    (destruct IHsomewhere as [reduces|[kept lighter]]; [tauto | left | right]).
  all: try (intros ρ; simpl; auto using beta).
  all: split; [intros ρ; simpl; now rewrite kept | cbn [weight]; lia].
Qed.

Lemma step_descends M N : step M N →
  beta (projection M) (projection N) ∨ projection M = projection N ∧ weight N < weight M.
Proof.
  intros (M' & N' & [-> ->]%equivalent_invariants & plain & H & [<- <-]%equivalent_invariants).
  destruct (somewhere_descends _ _ H plain) as [reduces|[kept ?]]; [left; apply reduces | right; split; auto].
  apply kept.
Qed.

Lemma SN_step M : SN beta (projection M) → SN step M.
Proof.
  intros H. remember (projection M) as t eqn:E. revert M E. induction H as [t _ IHt].
  induction M as [M IHM] using (induction_ltof1 _ weight). intros ->.
  constructor. intros N [|[]]%step_descends; eauto.
Qed.

Theorem projection_terminating M : SN beta (projection M) → terminating M.
Proof.
  intros H. split; [|split]; auto using SN_step.
  intros M' E%evaluates_projection. apply SN_step. unfold projection. now rewrite <- E.
Qed.
